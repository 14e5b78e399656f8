import { u16, u32 } from '../base/bytes.js';
import {
  centralLength,
  OFFSET_AT,
  parseCentral,
  reencodeCentral,
  relocateCentral,
  VOLUME_AT,
} from '../format/central-header.js';
import { CENTRAL_LENGTH, CENTRAL_SIGNATURE, MAX16, MAX32 } from '../format/constants.js';
import type { Header, RecordAddress } from '../format/header.js';
import { checkLimit, type Limits } from '../limits.js';

/** Turns a recorded volume and offset into a position in the source. */
export type Locate = (volume: number, offset: number) => number;

/** The central directory as its raw bytes, with typed arrays to find the way in it. */
export class Directory {
  readonly count: number;
  /** Where each record starts in `bytes`, and where the last one ends. */
  readonly starts: Uint32Array;
  /** Where each local header lies in the source. */
  readonly positions: Float64Array;
  /** The true compressed sizes of entries whose 32-bit field wrapped. */
  readonly unwrapped: Map<number, number> = new Map();
  #sorted: Float64Array | undefined;

  /**
   * Walks the records, whatever count was declared. The entries' data must lie between `dataFloor` and `dataEnd`.
   * The floor is above 0 only when the directory comes first, as in Firefox's `omni.ja`.
   */
  constructor(
    readonly bytes: Uint8Array,
    readonly dataEnd: number,
    locate: Locate,
    limits: Limits,
    readonly dataFloor = 0,
  ) {
    const room = Math.min(Math.floor(bytes.length / CENTRAL_LENGTH), limits.entries) + 1;
    const starts = new Uint32Array(room);
    const positions = new Float64Array(room);
    let count = 0;
    let isSorted = true;
    for (let at = 0; at + CENTRAL_LENGTH <= bytes.length && u32(bytes, at) === CENTRAL_SIGNATURE; ) {
      const end = at + centralLength(bytes, at);
      if (end > bytes.length) break;
      let volume = u16(bytes, at + VOLUME_AT);
      let offset = u32(bytes, at + OFFSET_AT);
      if (offset === MAX32 || volume === MAX16) ({ volume, offset } = parseCentral(bytes, at));
      positions[count] = locate(volume, offset);
      if (count > 0 && positions[count] < positions[count - 1]) isSorted = false;
      count++;
      if (count === room) checkLimit(limits, 'entries', count);
      starts[count] = end;
      at = end;
    }
    this.count = count;
    this.starts = starts.subarray(0, count + 1);
    this.positions = positions.subarray(0, count);
    if (isSorted) this.#sorted = this.positions;
  }

  /** Where the first entry lies, or the directory if there is none. */
  get dataStart(): number {
    return this.positions.reduce((least, position) => Math.min(least, position), this.dataEnd);
  }

  header(index: number): Header {
    const header = parseCentral(this.bytes, this.starts[index]);
    const compressedSize = this.unwrapped.get(index);
    if (compressedSize) {
      header.compressedSize = compressedSize;
      // No method grows data by a thousandth, so the size has wrapped at least this often.
      while (header.size < compressedSize * 0.999) header.size += 2 ** 32;
    }
    return header;
  }

  /** Where the next entry or the directory starts. For entries that share a position, it is that position. */
  boundary(index: number): number {
    const { positions } = this;
    if (positions[index] < this.dataFloor) return positions[index];
    this.#sorted ??= positions.slice().sort();
    const next = this.#sorted[countBelow(this.#sorted, positions[index]) + 1];
    return Math.min(next ?? Infinity, this.dataEnd);
  }
}

/** An entry's central record, for a copy of the entry that lies at `place`. */
export function movedRecord(directory: Directory, index: number, place: RecordAddress): Uint8Array {
  const { bytes, starts, unwrapped } = directory;
  return unwrapped.has(index)
    ? reencodeCentral({ ...directory.header(index), ...place })
    : relocateCentral(bytes.subarray(starts[index], starts[index + 1]), place);
}

/** How many of the ascending `values` are less than `value`. */
export function countBelow<T extends number | string>(values: ArrayLike<T>, value: T): number {
  let low = 0;
  for (let high = values.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
