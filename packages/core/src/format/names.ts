import { ZipError } from '../errors.js';

/** The parts of a path between either slash, without the empty and `.` ones. */
export function segmentsOf(name: string): string[] {
  return name.split(/[\\/]/).filter((segment) => segment && segment !== '.');
}

/** Most names have nothing that could change or be refused: no backslash, colon, NUL or surrogate, and no empty or dot segment. */
const NEEDS_WORK = /[\\:\0\ud800-\udfff]|^$|(?:^|\/)(?:\/|\.\.?(?:\/|$))/;

/**
 * The name that an entry gets when it is added as `name`: `/` separators, no drive, no leading `/`,
 * and no `.` or `..` segments. Throws `UNSAFE_NAME` when it would escape, holds a NUL or is empty.
 */
export function normalizeName(name: string): string {
  if (typeof name !== 'string') throw new TypeError('An entry name must be a string');
  if (!NEEDS_WORK.test(name)) return name;
  const refuse = (why: string): never => {
    throw new ZipError('UNSAFE_NAME', `The name ${why}`, { entry: name });
  };
  if (name.includes('\0') || /\p{Cs}/u.test(name)) refuse('holds a NUL or half a surrogate pair');
  const segments: string[] = [];
  for (const segment of segmentsOf(name)) {
    if (segment === '..') segments.pop() ?? refuse('leads out of the archive');
    else if (segments.length || !/^[a-z]:$/i.test(segment)) segments.push(segment);
  }
  if (segments.length === 0) refuse('is empty');
  return segments.join('/') + (/[\\/]$/.test(name) ? '/' : '');
}

/** A file and a folder of one name cannot both exist, so names are compared without the last slash. */
export function withoutSlash(name: string): string {
  return name.endsWith('/') ? name.slice(0, -1) : name;
}
