import { ZipError } from '../errors.js';
import type { Storage } from '../plugins/storage.js';

/** A range of a storage's bytes. */
export interface SliceRange {
  /** The first byte. */
  readonly offset: number;
  /** How many bytes. Default: all the rest. */
  readonly length?: number;
}

/** A read-only window on a storage, to open an archive that lies inside a larger file. */
export function slice(storage: Storage, { offset, length }: SliceRange): Storage {
  if (![offset, length ?? 0].every((value) => Number.isSafeInteger(value) && value >= 0)) {
    throw new RangeError('offset and length must be whole numbers from 0');
  }
  return {
    crc32: storage.crc32,
    async open(options) {
      const source = await storage.open(options);
      const expected = offset + (length ?? 0);
      if (expected > source.size) {
        await source.close();
        throw new ZipError('TRUNCATED', 'The slice runs past the end', {
          expected,
          actual: source.size,
          remedy: { kind: 'offset' },
        });
      }
      return {
        size: length ?? source.size - offset,
        version: source.version,
        read: (at, count) => source.read(offset + at, count),
        disturbed: source.disturbed?.bind(source),
        close: () => source.close(),
      };
    },
  };
}
