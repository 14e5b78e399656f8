// Induced sorting (SA-IS; Nong, Zhang and Chan, 2009), which takes linear time on any input.
// A suffix is "small" when it sorts before the next one and "large" otherwise; a "valley" is a small
// suffix after a large one. Once the valleys are in order, two sweeps place all the others.
import { freeBuffer } from '../free-buffer.js';

/** Gives the starts of the suffixes of `bytes` in sorted order. The result is valid until the next call. */
export type SuffixSorter = (bytes: Uint8Array) => Int32Array;

/**
 * Make only one sorter: V8 then compiles the addresses and lengths of its arrays into the loops.
 * Each loop has a function of its own, so that it is optimised once and for all.
 */
export function suffixSorter(capacity: number): SuffixSorter {
  const text = new Int32Array(capacity);
  const order = new Int32Array(capacity);
  /** For each symbol, the next free place in its bucket. */
  const cursors = new Int32Array((capacity >> 1) + 257);
  /** The valleys of every depth, each depth below the one before. */
  const valleys = new Int32Array(capacity + 1);

  /** Where the suffixes that begin with each symbol start, and one more entry for the end. */
  function bucketBounds(length: number, alphabet: number): Int32Array {
    cursors.fill(0, 0, alphabet + 1);
    countSymbols(length);
    accumulate(alphabet);
    return cursors.slice(0, alphabet + 1);
  }

  function accumulate(alphabet: number): void {
    for (let symbol = 0; symbol < alphabet; symbol++) cursors[symbol + 1] += cursors[symbol];
  }

  function countSymbols(length: number): void {
    for (let at = 0; at < length; at++) cursors[text[at] + 1]++;
  }

  /** Lists the valleys in text order so that they stop before `end`, and returns where they start. */
  function findValleys(length: number, end: number): number {
    let first = end;
    let nextIsSmall = 0;
    for (let at = length - 2; at >= 0; at--) {
      // Arithmetic in place of branches, which would be mispredicted every few bytes.
      const isSmall = (text[at] - text[at + 1] - nextIsSmall) >>> 31;
      valleys[first - 1] = at + 1;
      first -= nextIsSmall & ~isSmall;
      nextIsSmall = isSmall;
    }
    return first;
  }

  /** Puts valleys at the ends of their buckets, keeping their order. */
  function seed(first: number, end: number): void {
    for (let index = end - 1; index >= first; index--) {
      const at = valleys[index];
      order[--cursors[text[at]]] = at;
    }
  }

  /**
   * Places the large suffixes. In both sweeps a positive entry asks for the suffix before it to be
   * placed, and a complemented one does not. `keep` is -1 to keep finished entries and 0 to drop them.
   */
  function induceLarge(length: number, keep: number): void {
    const last = length - 1;
    order[cursors[text[last]]++] = last ^ ((text[last - 1] - text[last]) >> 31);
    for (let rank = 0; rank < length; rank++) {
      const entry = order[rank];
      if (entry > 0) {
        const at = entry - 1;
        const symbol = text[at];
        order[rank] = ~entry & keep;
        order[cursors[symbol]++] = at > 0 ? at ^ ((text[at - 1] - symbol) >> 31) : 0;
      } else {
        order[rank] = entry ^ (entry >> 31);
      }
    }
  }

  /** Places the small suffixes. Valleys are left complemented, as are the entries that were kept. */
  function induceSmall(length: number): void {
    for (let rank = length - 1; rank >= 0; rank--) {
      const at = order[rank] - 1;
      if (at >= 0) {
        const symbol = text[at];
        order[--cursors[symbol]] = at > 0 ? at ^ ((symbol - text[at - 1]) >> 31) : 0;
      }
    }
  }

  function induce(length: number, first: number, end: number, bounds: Int32Array, keep: number): void {
    order.fill(0, 0, length);
    cursors.set(bounds.subarray(1));
    seed(first, end);
    cursors.set(bounds);
    induceLarge(length, keep);
    cursors.set(bounds.subarray(1));
    induceSmall(length);
  }

  /** Moves the complemented entries to the end of `order`, as plain positions. */
  function gatherValleys(length: number): void {
    for (let rank = length - 1, top = rank; rank >= 0; rank--) {
      const entry = order[rank];
      order[top] = ~entry;
      top += entry >> 31;
    }
  }

  /** Valleys are at least two apart, so half of a position is a slot of its own in `order`. */
  function noteLengths(first: number, end: number): void {
    // The last stretch runs into the end of the text, and so equals no other.
    order[valleys[end - 1] >> 1] = 0;
    for (let index = first; index < end - 1; index++) {
      order[valleys[index] >> 1] = valleys[index + 1] - valleys[index] + 1;
    }
  }

  /** Replaces the length of each stretch between valleys by its rank. Returns how many differ. */
  function nameStretches(from: number, to: number): number {
    let names = 0;
    let previous = 0;
    let previousLength = -1;
    for (let rank = from; rank < to; rank++) {
      const at = order[rank];
      const length = order[at >> 1];
      let same = -1;
      if (length === previousLength) {
        for (same = 0; same < length && text[at + same] === text[previous + same]; ) same++;
      }
      if (same !== length) names++;
      order[at >> 1] = names - 1;
      previous = at;
      previousLength = length;
    }
    return names;
  }

  function writeNames(first: number, end: number): void {
    for (let index = first; index < end; index++) text[index - first] = order[valleys[index] >> 1];
  }

  function namesToPositions(first: number, count: number): void {
    for (let rank = 0; rank < count; rank++)
      order[rank] = valleys[first + (order[rank] ^ (order[rank] >> 31))];
  }

  /** Sorts the suffixes of `text`, of which `backup` is a copy. Some entries are left complemented. */
  function sort(backup: Uint8Array | Int32Array, alphabet: number, end: number): void {
    const { length } = backup;
    const bounds = bucketBounds(length, alphabet);
    const first = findValleys(length, end);
    const count = end - first;
    if (count > 1) {
      induce(length, first, end, bounds, 0);
      gatherValleys(length);
      noteLengths(first, end);
      const names = nameStretches(length - count, length);
      if (names < count) {
        // Stretches repeat: the order of the valleys is that of the suffixes of the text of names.
        writeNames(first, end);
        const reduced = text.slice(0, count);
        sort(reduced, names, first);
        freeBuffer(reduced);
        namesToPositions(first, count);
        text.set(backup.subarray(0, count));
        valleys.set(order.subarray(0, count), first);
      } else {
        valleys.set(order.subarray(length - count, length), first);
      }
    }
    induce(length, first, end, bounds, -1);
    freeBuffer(bounds);
  }

  function dropComplements(length: number): void {
    for (let rank = 0; rank < length; rank++) order[rank] ^= order[rank] >> 31;
  }

  return (bytes) => {
    text.set(bytes);
    if (bytes.length > 1) sort(bytes, 256, valleys.length);
    else order[0] = 0;
    dropComplements(bytes.length);
    return order.subarray(0, bytes.length);
  };
}
