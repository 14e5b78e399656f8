import { isAbsolute, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hasCode } from './failures.js';
import { fs } from './fs.js';

export const IS_WINDOWS: boolean = sep === '\\';

/** No `instanceof`: under jsdom, the global `URL` is not Node's. */
export function isLocation(value: unknown): value is string | URL {
  return typeof value === 'string' || (value as URL | undefined)?.protocol === 'file:';
}

/** `argument` is what to call the location if it is none. */
export function asPath(location: string | URL, argument: string): string {
  if (!location || !isLocation(location)) throw new TypeError(`${argument} must be a path or a file: URL.`);
  if (typeof location !== 'string') return fileURLToPath(location.href);
  // One letter is a drive. The rest of a URL is not quoted, as it may hold a secret.
  const [scheme] = /^[a-z][a-z\d+.-]+:\/\//i.exec(location) ?? [];
  if (!scheme) return location;
  throw new TypeError(
    `${argument} must be a local path, but starts with ${scheme}. If it is a real path, put ./ before it.`,
  );
}

/** Pins a path to the current folder. `link/..` is left for the system to resolve, as other tools do. */
export function absolute(location: string | URL, argument: string): string {
  const path = asPath(location, argument);
  if (IS_WINDOWS) return resolve(path);
  return isAbsolute(path) ? path : `${process.cwd()}/${path}`;
}

/** Unlike `join`, this leaves its arguments as they are. */
export function inFolder(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
}

/** Resolves all symlinks. Some RAM disks and network drives on Windows refuse the system's own call. */
export function realPath(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP')) throw error;
    return fs.realpathSync(path);
  }
}

/** The same text for names that a disk may take for one: those that differ in case or in Unicode form. */
export function folded(path: string): string {
  return (/[^ -~]/.test(path) ? path.normalize().toUpperCase() : path).toLowerCase();
}
