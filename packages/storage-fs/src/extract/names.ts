// Turns an entry's name into a path that stays inside the destination.
import { join, sep } from 'node:path';
import { ZipError } from '@zipwright/core';
import { checkOptions, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { asPath, IS_WINDOWS } from '../disk/paths.js';
import { PLACING_SHAPES, type PlacingOptions } from './options.js';

const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)/i;
/** One leading slash or drive. A backslash counts on every system: what would escape on one is refused on all. */
const ROOT = /[\\/]|[a-z]:(?=[\\/]|$)/iy;

function rootLength(name: string): number {
  let length = 0;
  for (ROOT.lastIndex = 0; ROOT.test(name); ) length = ROOT.lastIndex;
  return length;
}

/** Why Windows would not take a segment for the ordinary file that it seems to name. */
export function windowsObjection(segment: string): string | undefined {
  if (segment.includes(':')) return 'names a drive or an alternate data stream';
  if (DEVICE.test(segment)) return 'names a device';
  if (/[<>"|?*]|[^ -\uffff]/.test(segment)) return 'holds a character that Windows forbids';
  return /[. ]$/.test(segment) ? 'has a part that ends in a dot or a space, which Windows drops' : undefined;
}

/** The segment with `_` in place of whatever Windows forbids. */
export function forWindows(segment: string): string {
  const replaced = segment
    .replace(/[<>:"|?*\\]|[^ -\uffff]/g, '_')
    .replace(/(?<![. ])[. ]+$/, (end) => '_'.repeat(end.length));
  return DEVICE.test(replaced) ? `_${replaced}` : replaced;
}

function refusal(
  why: string,
  entry: string,
  remedy = { kind: 'rename', advice: 'Set rename to give it another name.' },
): ZipError {
  return new ZipError('UNSAFE_NAME', `The name ${why}, so it is not extracted`, { entry, remedy });
}

/** Splits a name that stays inside its folder, and throws `UNSAFE_NAME`, naming `entry`, for any other. */
export function safeSegments(
  name: string,
  windows: boolean,
  entry: string = name,
  isReplaced = false,
): string[] {
  // Dropbox adds an entry named "/".
  if (name === '/') return [];
  if (name.includes('\0')) throw refusal('holds a NUL', entry);
  if (/(^|[\\/])\.\.([\\/]|$)/.test(name)) throw refusal('has a ".." segment', entry);
  if (rootLength(name) > 0) {
    throw refusal('is an absolute path', entry, {
      kind: 'absoluteNames',
      advice: "Set absoluteNames to 'strip' to put it in the destination.",
    });
  }
  const segments = name.split(windows ? /[\\/]/ : '/').filter((segment) => segment && segment !== '.');
  for (const segment of windows && !isReplaced ? segments : []) {
    const why = windowsObjection(segment);
    const advice = "Set windowsNames to 'replace' to put _ in place of what Windows forbids.";
    if (why) throw refusal(why, entry, { kind: 'windowsNames', advice });
  }
  if (segments.length === 0 && !entry.endsWith('/')) throw refusal('is empty', entry);
  return segments;
}

function renamesOf(rename: object): Map<string, string> {
  const isMap = typeof (rename as Map<string, string>).get === 'function';
  const isRecord = Object.prototype.toString.call(rename) === '[object Object]';
  const pairs = isMap ? [...(rename as Map<string, string>)] : Object.entries(rename);
  const isText = ([from, to]: unknown[]): boolean =>
    typeof from === 'string' && typeof (to ?? '') === 'string';
  if ((isMap || isRecord) && pairs.every(isText)) return new Map(pairs);
  throw new TypeError('rename must be a function, or an object or a Map from old names to new ones.');
}

function renamer(rename: PlacingOptions['rename']): (name: string) => string | undefined {
  if (!rename) return () => undefined;
  if (typeof rename === 'function') return rename;
  const names = renamesOf(rename);
  const lengths = [...names.keys()].filter((from) => from.endsWith('/')).map(({ length }) => length);
  const longestFirst = [...new Set(lengths)].sort((a, b) => b - a);
  return (name) => {
    if (names.has(name)) return names.get(name);
    const end = longestFirst.find((length) => name[length - 1] === '/' && names.has(name.slice(0, length)));
    return end === undefined ? undefined : `${names.get(name.slice(0, end)) || '.'}/${name.slice(end)}`;
  };
}

/** Most names have none of this, and are their own path: a backslash, colon or NUL, or an empty or dot segment. */
const NEEDS_WORK = /[\\:\0]|^$|(?:^|\/)(?:\/|\.\.?(?:\/|$))/;

/**
 * Gives a function from a name to its path below the destination. An entry with an empty one is not extracted.
 * Under `windowsNames` the path has yet to pass `PathClaims`. `onCut` is told of each name that loses its `root`, a leading
 * slash or drive, and of each file that loses `all` to `strip`.
 */
export function placer(
  options: PlacingOptions,
  onCut?: (what: 'root' | 'all', name: string) => void,
): (name: string) => string {
  const { absoluteNames, flatten } = options;
  const strip = options.strip ?? 0;
  if (!(Number.isInteger(strip) && strip >= 0)) throw new RangeError('strip must be a whole number.');
  const renamed = renamer(options.rename);
  const keepsSegments = !IS_WINDOWS && !flatten && strip === 0;
  return (name) => {
    const wanted = renamed(name) ?? name;
    if (typeof wanted !== 'string') throw new TypeError('rename must give a string or undefined.');
    if (keepsSegments && !NEEDS_WORK.test(wanted)) return wanted.endsWith('/') ? wanted.slice(0, -1) : wanted;
    const root = absoluteNames === 'strip' ? rootLength(wanted) : 0;
    const segments = safeSegments(
      wanted.slice(root),
      IS_WINDOWS,
      name,
      options.windowsNames === 'replace',
    ).slice(strip);
    if (root > 0 && segments.length > 0) onCut?.('root', name);
    if (strip > 0 && segments.length === 0 && /[^/]$/.test(wanted)) onCut?.('all', name);
    if (!flatten) return segments.join(sep);
    return name.endsWith('/') ? '' : (segments.at(-1) ?? '');
  };
}

/**
 * The path that {@link extractAll} gives to an entry, or `undefined` when nothing is left of its name.
 * It does not look at the disk. A name that extraction refuses throws `UNSAFE_NAME`.
 */
export function nameToPath(
  name: string,
  folder: string | URL,
  options: PlacingOptions = {},
): string | undefined {
  if (typeof name !== 'string') throw new TypeError('name must be a string.');
  warnOfUnknownOptions(checkOptions(options, PLACING_SHAPES));
  const segments = placer(options)(name).split(sep);
  const relative = (options.windowsNames === 'replace' ? segments.map(forWindows) : segments).join(sep);
  return relative ? join(asPath(folder, 'folder'), relative) : undefined;
}
