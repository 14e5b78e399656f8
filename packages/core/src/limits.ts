import { ZipError } from './errors.js';
import { plainOptions } from './options.js';

/** Bounds on what an archive may make a program spend. `Infinity` lifts one. */
export interface Limits {
  /** Entries in one archive. Default: 10 million. */
  readonly entries: number;
  /** Bytes of central directory, which is held in memory. Default: 1 GiB. */
  readonly directorySize: number;
  /** Bytes that one call gathers in memory. Default: 2 GiB. */
  readonly readSize: number;
  /** Bytes that one call, or one stream that is read forward, produces in all. Default: 1 TiB. */
  readonly totalSize: number;
  /** Bytes for a codec's window or dictionary. Default: 256 MiB. */
  readonly codecMemory: number;
  /** Segments in the path of an extracted entry. Default: 256. */
  readonly pathDepth: number;
}

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const limits = {
    entries: 1e7,
    directorySize: 2 ** 30,
    readSize: 2 ** 31,
    totalSize: 2 ** 40,
    codecMemory: 2 ** 28,
    pathDepth: 256,
  };
  for (const [name, value] of Object.entries(plainOptions(given))) {
    if (value === undefined) continue;
    if (!(name in limits && value >= 0)) throw new RangeError(`Invalid limits.${name}: ${value}`);
    limits[name as keyof Limits] = value;
  }
  return limits;
}

/** Throws `LIMIT_EXCEEDED`, naming the option, when `actual` is past the limit called `name`. */
export function checkLimit(limits: Limits, name: keyof Limits, actual: number, entry?: string): void {
  const expected = limits[name];
  if (actual > expected) {
    throw new ZipError('LIMIT_EXCEEDED', `${actual} is past limits.${name}, which is ${expected}`, {
      entry,
      expected,
      actual,
      remedy: { kind: `limits.${name}` },
    });
  }
}
