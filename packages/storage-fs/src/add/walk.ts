import { lstatSync, readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { type EntryType, ZipError } from '@zipwright/core';
import { hasCode } from '../file/failures.js';
import type { OwnFiles } from '../file/own-files.js';
import { absolute } from '../file/place.js';
import { fromSystemError } from '../system-error.js';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import { type PathMatcher, pathMatcher } from './globs.js';
import { listFolder } from './listing.js';
import { checkStorable, givenName, joinNames, namer, topName } from './names.js';
import type { AddPathOptions } from './options.js';

/** A file, folder or symlink to add. */
export interface Found {
  readonly name: string;
  readonly type: EntryType;
  /** Absolute, and without symlinks on the way. */
  readonly path: string;
  readonly size: number;
  readonly mode: number;
  readonly mtimeMs: number;
  /** Where a symlink points. */
  readonly target: Uint8Array | undefined;
}

interface Rules {
  readonly include: PathMatcher | undefined;
  readonly exclude: PathMatcher | undefined;
  readonly isOwn: OwnFiles;
  /** The added path as given, and the name that it gets. */
  readonly given: string;
  readonly top: string;
  readonly finalName: (name: string) => string;
}

/** Windows reports 0666 for nearly everything. */
const MODE_MASK = sep === '\\' ? 0o755 : 0o7777;

function typeOf(stats: Stats): EntryType | undefined {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'directory';
  return stats.isSymbolicLink() ? 'symlink' : undefined;
}

/** Where a symlink leads: to a real path, round in a loop, or nowhere. */
function follow(link: string): { path: string; stats: Stats } | 'loop' | undefined {
  try {
    const path = realpathSync.native(link);
    return { path, stats: statSync(path) };
  } catch (error) {
    if (hasCode(error, 'ELOOP')) return 'loop';
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return undefined;
    throw error;
  }
}

class Walk {
  readonly found: Found[] = [];
  readonly #ancestors = new Set<string>();

  constructor(
    readonly rules: Rules,
    readonly options: AddPathOptions,
  ) {}

  /** `rawPath` stands in for a path that is not valid UTF-8. */
  async visit(at: string, inside: string, inIncluded: boolean, rawPath?: Buffer): Promise<void> {
    const { rules, options } = this;
    while (sliceIsOver()) await nextSlice();
    options.signal?.throwIfAborted();
    const given = joinNames(rules.given, inside);
    const own = joinNames(rules.top, inside);
    // Before any call, since what is excluded may well come and go.
    if (rules.isOwn(at) || (own && rules.exclude?.(given, inside, false))) return;

    const seen = lstatSync(rawPath ?? at);
    const followed = options.followSymlinks && seen.isSymbolicLink() ? follow(at) : undefined;
    const { path, stats } = typeof followed === 'object' ? followed : { path: at, stats: seen };
    const type = typeOf(stats);
    const isFolder = type === 'directory';
    if (!own && !isFolder) throw new ZipError('UNSUPPORTED_FILE', `${path} is not a folder.`);
    if ((followed && rules.isOwn(path)) || (own && isFolder && rules.exclude?.(given, inside, true))) return;
    const included = inIncluded || (!!own && !!rules.include?.(given, inside, isFolder));
    const name = rules.finalName(own) + (isFolder ? '/' : '');
    if (!(included || isFolder) || (own && options.filter && !options.filter(name, stats))) return;

    if (followed === 'loop' || this.#ancestors.has(path)) return this.#skip(name, 'a symlink loop');
    if (!type) return this.#skip(name, 'a socket, pipe or device');
    if (rawPath) {
      const message = 'The file name is not valid UTF-8. Rename the file or exclude it.';
      throw new ZipError('UNSAFE_NAME', message, { entry: name });
    }
    const listed = !isFolder || (!!own && !options.flatten);
    if (listed) this.#list(name, type, path, stats);
    if (!isFolder) return;
    const count = this.found.length;
    await this.#enter(path, stats, inside, included);
    const keepsEmpty = included && options.emptyFolders !== false;
    if (listed && this.found.length === count && !keepsEmpty) this.found.pop();
  }

  async #enter(folder: string, stats: Stats, inside: string, included: boolean): Promise<void> {
    const start = folder.endsWith(sep) ? folder : folder + sep;
    this.#ancestors.add(folder);
    for (const { name, bytes } of await listFolder(folder, stats)) {
      const rawPath = bytes && Buffer.concat([Buffer.from(start), bytes]);
      await this.visit(start + name, joinNames(inside, name), included, rawPath);
    }
    this.#ancestors.delete(folder);
  }

  #list(name: string, type: EntryType, path: string, { size, mode, mtimeMs }: Stats): void {
    const target = type === 'symlink' ? readlinkSync(path, 'buffer') : undefined;
    this.found.push({
      name,
      type,
      path,
      size: type === 'file' ? size : 0,
      mode: (type === 'directory' && sep === '\\' ? 0o755 : mode) & MODE_MASK,
      mtimeMs,
      target: target && sep === '\\' ? Buffer.from(`${target}`.replaceAll(sep, '/')) : target,
    });
  }

  #skip(entry: string, what: string): void {
    this.options.onWarning?.({ code: 'SKIPPED', message: `${entry}: Skipped, as it is ${what}`, entry });
  }
}

/** Resolves all symlinks but the last. That one too, when the path asks for what lies behind it. */
function startOf(path: string, cwd: string | URL, isContents: boolean): string {
  const base = absolute(cwd);
  const full = sep === '\\' ? resolve(base, path) : isAbsolute(path) ? path : `${base}/${path}`;
  try {
    if (isContents || /(^|\/)\.{0,2}$/.test(path)) return realpathSync.native(full);
    lstatSync(full);
    return join(realpathSync.native(dirname(full)), basename(full));
  } catch (cause) {
    if (!hasCode(cause, 'ENOENT', 'ENOTDIR')) throw cause;
    throw new ZipError('NOT_FOUND', `${cwd === '.' ? path : full} does not exist.`, { cause });
  }
}

/** Lists all that a path adds, each folder before its contents. */
export async function walk(path: string, isOwn: OwnFiles, options: AddPathOptions): Promise<Found[]> {
  const top = topName(path, options);
  const include = await pathMatcher(options.include);
  const exclude = await pathMatcher(options.exclude);
  const rules = { include, exclude, isOwn, given: givenName(path), top, finalName: namer(options) };
  const tree = new Walk(rules, options);
  try {
    await tree.visit(startOf(path, options.cwd ?? '.', !top), '', !include);
  } catch (cause) {
    const failed = (cause as NodeJS.ErrnoException | undefined)?.path ?? path;
    if (!hasCode(cause, 'ENOENT')) throw fromSystemError(cause, `read ${failed}`);
    throw new ZipError('SOURCE_CHANGED', `${failed} vanished while its folder was read.`, { cause });
  }
  for (const { name } of tree.found) checkStorable(name);
  return tree.found;
}
