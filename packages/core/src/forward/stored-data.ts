// The stored bytes of one entry in a stream. With a data descriptor, their end has to be found.
import { u32 } from '../base/bytes.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { DESCRIPTOR_SIGNATURE, FIELD_ZIP64, FLAG_DESCRIPTOR } from '../format/constants.js';
import { DESCRIPTOR_LENGTHS, type Descriptor, parseDescriptor } from '../format/descriptor.js';
import { findField } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import type { Cursor } from './cursor.js';
import { startsRecord, truncated } from './records.js';

/**
 * A candidate is a descriptor whose compressed size is the count of bytes so far. What makes it real:
 * - `codec`: the codec has returned there, without asking for more;
 * - `crc`: the data is stored, and has its size and CRC;
 * - `record`: a record follows;
 * - `signature`: a record follows, or it has its own signature.
 */
export type Proof = 'codec' | 'crc' | 'record' | 'signature';

interface PossibleDescriptor extends Descriptor {
  readonly length: number;
  readonly followed: boolean;
}

// Literals, since bundlers keep a computed constant even where nothing uses it.
/** The longest descriptor and the signature after it. */
const LOOKAHEAD = 28;
/** How far back the end of a damaged entry can be found. */
const MOST_REWIND = 0x400000;
const WRAP = 0x100000000;

/** Over this many bytes, the count's third byte stays the same. */
const STRETCH = 0x10000;

/**
 * The first place below `end` where a descriptor, signed or not, has `count` plus that place as its compressed size;
 * or -1. It lets the runtime search for the third byte of that size, which is several times faster than a loop.
 */
function findCount(bytes: Uint8Array, end: number, count: number): number {
  for (let at = 0; at < end; ) {
    const third = bytes.indexOf((count >>> 16) & 255, at + 6);
    if (third < 0) break;
    for (at = Math.max(at, third - 10); at <= third - 6 && at < end; at++) {
      if (u32(bytes, at + 4) === count + at) return at;
      if (u32(bytes, at) === DESCRIPTOR_SIGNATURE && u32(bytes, at + 8) === count + at) return at;
    }
  }
  return -1;
}

/** Cuts the input at each candidate. Once the data has ended, `header` has its CRC and sizes. */
export class StoredData {
  /** Whether the cursor is past the data and any descriptor. */
  ended = false;
  /** Set when the codec has returned: how much it produced. */
  contentSize: number | undefined;
  readonly #cursor: Cursor;
  readonly #header: Header;
  readonly #settings: Settings;
  #proof: Proof;
  #count = 0;
  #crc = 0;
  /** The last candidate that a record followed but that lacked its proof, and what was read since. */
  #passed: { count: number; parts: Uint8Array[] } | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(cursor: Cursor, header: Header, settings: Settings, proof: Proof) {
    this.#cursor = cursor;
    this.#header = { ...header };
    this.#settings = settings;
    this.#proof = proof;
  }

  /** The local header, completed from the descriptor once the data has ended. */
  get header(): Header {
    return this.#header;
  }

  /** The next chunk, or `undefined` at the end. Calls take turns, since a codec may leave one in flight. */
  read(): Promise<Uint8Array | undefined> {
    const step = (): Promise<Uint8Array | undefined> => this.#step();
    const result = this.#turn.then(step, step);
    this.#turn = result;
    return result;
  }

  /** Ends the data if there is none, which no codec could tell. */
  async endIfEmpty(): Promise<void> {
    const empty = this.#candidates(await this.#cursor.peek(LOOKAHEAD)).find((found) => found.followed);
    if (empty?.size === 0 && empty.crc32 === 0) this.#end(empty);
  }

  /** Reads to the end. A codec that has not returned by now has failed, and proves nothing. */
  async skip(): Promise<void> {
    await this.#turn.catch(() => {});
    if (!this.ended && this.#proof === 'codec' && this.contentSize === undefined) this.#retreat();
    try {
      while (await this.read());
    } catch (error) {
      if (!this.#passed || !this.#retreat()) throw error;
      while (await this.read());
    }
  }

  /** Damage has hidden the end: from now on a following record is proof enough. Says whether it went back. */
  #retreat(): boolean {
    const passed = this.#passed;
    this.#proof = 'record';
    this.#passed = undefined;
    if (!passed || this.#count - passed.count > MOST_REWIND) return false;
    if (!this.#cursor.rewind(passed.parts)) return false;
    this.#count = passed.count;
    return true;
  }

  async #step(): Promise<Uint8Array | undefined> {
    const { flags, compressedSize } = this.#header;
    const counted = !(flags & FLAG_DESCRIPTOR);
    this.ended ||= counted && this.#count === compressedSize;
    if (this.ended) return;
    const bytes = await this.#cursor.peek(counted ? 1 : LOOKAHEAD);
    if (bytes.length === 0) {
      if (!this.#passed) throw truncated();
      if (this.#proof === 'codec')
        throw new ZipError('BAD_DATA', 'The compressed data runs past its descriptor');
      throw new ZipError('CRC_MISMATCH', 'The content does not match the CRC of any data descriptor');
    }
    if (counted) return this.#take(compressedSize - this.#count);
    const candidates = this.#candidates(bytes);
    const real = candidates.find((candidate) => this.#isReal(candidate));
    if (real) return void this.#end(real);
    if (candidates.some(({ followed }) => followed)) this.#passed = { count: this.#count, parts: [] };
    return this.#take(this.#nextCut(bytes));
  }

  #take(length: number): Uint8Array {
    const chunk = this.#cursor.take(length);
    this.#count += chunk.length;
    if (this.#proof === 'crc') this.#crc = this.#settings.crc32(chunk, this.#crc);
    if (this.#passed && this.#count - this.#passed.count <= MOST_REWIND) this.#passed.parts.push(chunk);
    return chunk;
  }

  /** The next place that may hold a candidate, or up to which `bytes` surely holds none. */
  #nextCut(bytes: Uint8Array): number {
    const declared = this.#header.compressedSize - this.#count;
    const visible = bytes.length < LOOKAHEAD ? bytes.length : bytes.length - LOOKAHEAD + 1;
    const end = declared > 0 ? Math.min(declared, visible) : visible;
    for (let from = 1; from < end; ) {
      const count = (this.#count + from) >>> 0;
      const to = Math.min(end, from + STRETCH - (count % STRETCH));
      const found = findCount(bytes.subarray(from, to + LOOKAHEAD), to - from, count);
      if (found >= 0) return from + found;
      from = to;
    }
    return end;
  }

  /** The ways to read the start of `bytes` as this entry's descriptor, the likeliest first. */
  #candidates(bytes: Uint8Array): PossibleDescriptor[] {
    const header = this.#header;
    const count = this.#count;
    const candidates: PossibleDescriptor[] = [];
    for (const length of DESCRIPTOR_LENGTHS) {
      const found = parseDescriptor(bytes, 0, length);
      // macOS lets 32-bit sizes wrap.
      if (found?.compressedSize !== (length > 16 ? count : count % WRAP)) continue;
      const known = this.#proof === 'crc' ? count : this.contentSize;
      const size = length <= 16 && known !== undefined && known % WRAP === found.size ? known : found.size;
      const followed = bytes.length < length + 4 || startsRecord(bytes, length);
      if (size < 2 ** 53) candidates.push({ ...found, size, length, followed });
    }
    // Some editors keep the flag and drop the descriptor, but fill in the header.
    if (count > 0 && count === header.compressedSize && startsRecord(bytes, 0)) {
      candidates.push({ ...header, length: 0, followed: true });
    }
    const rank = ({ followed, length, size }: PossibleDescriptor): number =>
      (followed ? 4 : 0) +
      (size === this.contentSize ? 2 : 0) +
      (length > 16 === !!findField(header.extra, FIELD_ZIP64) ? 1 : 0);
    return candidates.sort((a, b) => rank(b) - rank(a));
  }

  #isReal({ followed, length, size, crc32 }: PossibleDescriptor): boolean {
    const count = this.#count;
    // Twelve zeros are a descriptor of nothing, and many files start with those.
    if (count === 0 && !followed) return false;
    if (this.#proof === 'codec')
      return this.contentSize !== undefined && (followed || size === this.contentSize);
    if (this.#proof === 'crc') return size === count && crc32 === this.#crc;
    return followed || (this.#proof === 'signature' && length % 8 === 0);
  }

  #end({ length, size, crc32 }: PossibleDescriptor): void {
    this.#cursor.take(length);
    Object.assign(this.#header, { crc32, size, compressedSize: this.#count });
    this.ended = true;
  }
}
