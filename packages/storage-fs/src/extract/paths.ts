import { join, sep } from 'node:path';
import { asPath } from '../add/names.js';
import type { PlacingOptions } from './options.js';
import { safeSegments } from './safe-names.js';

function renamer(rename: PlacingOptions['rename']): (name: string) => string | undefined {
  if (typeof rename !== 'object') return rename ?? (() => undefined);
  const names: ReadonlyMap<string, string> = rename instanceof Map ? rename : new Map(Object.entries(rename));
  const folders = [...names].filter(([from]) => from.endsWith('/')).sort(([a], [b]) => b.length - a.length);
  return (name) => {
    if (names.has(name)) return names.get(name);
    const [from, to] = folders.find(([folder]) => name.startsWith(folder)) ?? [];
    return from && `${to || '.'}/${name.slice(from.length)}`;
  };
}

/** Gives a function from a name to the segments of its path. An entry without any is not extracted. */
export function placer({ rename, strip = 0, flatten }: PlacingOptions): (name: string) => string[] {
  if (!(Number.isInteger(strip) && strip >= 0)) throw new RangeError('strip must be a whole number.');
  const renamed = renamer(rename);
  return (name) => {
    const segments = safeSegments(renamed(name) ?? name, sep === '\\', name).slice(strip);
    if (!flatten) return segments;
    return name.endsWith('/') ? [] : segments.slice(-1);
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
  const segments = placer(options)(name);
  return segments.length ? join(asPath(folder), segments.join(sep)) : undefined;
}
