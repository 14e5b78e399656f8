import type { ZipEntry, ZipView } from '@zipwright/core';
import { mayKeep } from './broken.js';
import { SMALL_ENTRY } from './extraction.js';
import type { ExtractEntryOptions } from './options.js';

/** Bounds on what is read ahead, which keeps the codec's threads busy while files are written. */
const MOST_BYTES = 8 << 20;
const MOST_ENTRIES = 128;

export interface Placed {
  readonly entry: ZipEntry;
  readonly path: string;
}

interface Reading extends Placed {
  /** Absent for all but small files. It gives `undefined` when one has to be streamed after all. */
  readonly whole: Promise<Uint8Array | undefined> | undefined;
  readonly weight: number;
}

function readWhole(archive: ZipView, entry: ZipEntry, options: ExtractEntryOptions): Reading['whole'] {
  const { password, signal, keepBroken } = options;
  let outgrown = false;
  // With the size check off, nothing else stops an entry that only claims to be small.
  const onProgress = ({ bytes }: { bytes: number }): void => {
    outgrown = bytes > entry.size;
    if (outgrown) throw new RangeError('The entry is larger than declared.');
  };
  const whole = archive.bytes(entry, { password, signal, onProgress }).catch((error) => {
    if (outgrown || (keepBroken && mayKeep(error, entry))) return undefined;
    throw error;
  });
  // The failure counts when the entry's turn comes, and not at all if it is skipped.
  whole.catch(() => {});
  return whole;
}

/** The volumes of a set may be on media that take turns in one drive, so they are read in order. */
export function mayOverlap(archive: ZipView): boolean {
  return archive.info.volumes === 1;
}

/** Gives the entries in order, with the small files among the next ones being read already. */
export async function* readAhead(
  archive: ZipView,
  entries: Iterable<Placed>,
  options: ExtractEntryOptions,
): AsyncGenerator<Reading> {
  const most = mayOverlap(archive) ? MOST_ENTRIES : 0;
  const small = Math.min(SMALL_ENTRY, archive.limits.readSize);
  const queue: Reading[] = [];
  let bytes = 0;
  try {
    for (const { entry, path } of entries) {
      const size = Math.max(entry.size, entry.compressedSize);
      const whole = entry.type === 'file' && size <= small ? readWhole(archive, entry, options) : undefined;
      const weight = whole ? size : 0;
      queue.push({ entry, path, whole, weight });
      for (bytes += weight; bytes > MOST_BYTES || queue.length > most; queue.shift()) {
        yield queue[0];
        bytes -= queue[0].weight;
      }
    }
    yield* queue;
  } finally {
    // No read outlasts the extraction, so the caller may close the archive at once.
    await Promise.allSettled(queue.map(({ whole }) => whole));
  }
}
