import { LEVEL_BYTES, MAX_LEVEL } from '../format.js';
import { freeBuffer } from '../free-buffer.js';
import { type SuffixSorter, suffixSorter } from './suffix-sort.js';

let sortSuffixes: SuffixSorter | undefined;

/** Where the least rotation starts. `twice` is the block followed by itself. */
function leastRotation(twice: Uint8Array): number {
  const length = twice.length >> 1;
  let best = 0;
  let rival = 1;
  let matched = 0;
  while (rival < length && matched < length) {
    const difference = twice[rival + matched] - twice[best + matched];
    if (difference === 0) {
      matched++;
      continue;
    }
    if (difference > 0) {
      rival += matched + 1;
    } else {
      best = Math.max(best + matched + 1, rival);
      rival = best + 1;
    }
    matched = 0;
  }
  return best;
}

function lastColumn(before: Uint8Array, order: Int32Array, column: Uint8Array): void {
  for (let rank = 0; rank < order.length; rank++) column[rank] = before[order[rank]];
}

/**
 * Sorts the rotations of a block. Gives the last byte of each, and the rank of the block itself.
 * The rotations of the least rotation sort as its suffixes do, so a suffix sort does the work.
 */
export function burrowsWheeler(block: Uint8Array): { column: Uint8Array; origin: number } {
  const { length } = block;
  const twice = new Uint8Array(2 * length);
  twice.set(block);
  twice.set(block, length);
  // Starting in the second copy rather than at 0 leaves a byte before the text.
  const start = leastRotation(twice) || length;
  sortSuffixes ??= suffixSorter(MAX_LEVEL * LEVEL_BYTES);
  const order = sortSuffixes(twice.subarray(start, start + length));
  const column = new Uint8Array(length);
  lastColumn(twice.subarray(start - 1), order, column);
  freeBuffer(twice);
  return { column, origin: order.indexOf(length - start) };
}
