// The hidden entry in which SOZip (sozip/sozip-spec) lists where each chunk of a deflated entry starts.
import { concat, sameBytes, u32, u64Rounded } from '../base/bytes.js';
import { encodeUtf8 } from '../base/utf8.js';
import {
  FLAG_DESCRIPTOR,
  FLAG_ENCRYPTED,
  FLAG_UTF8,
  METHOD_DEFLATE,
  METHOD_STORE,
  VERSION_DEFLATE,
} from './constants.js';
import { FieldWriter } from './fields.js';
import { blankHeader, type Header } from './header.js';
import { encodeLocal } from './local-header.js';

const SUFFIX = /* @__PURE__ */ encodeUtf8('.sozip.idx');

/** The fixed part of an index, which the offsets follow. */
export const INDEX_HEAD_LENGTH = 32;

/** What that part says. */
export interface IndexFacts {
  readonly chunkSize: number;
  /** The number of chunks. The first has no offset, since it starts at 0. */
  readonly chunks: number;
  /** Where the offsets start in the index's content. */
  readonly offsetsAt: number;
  readonly offsetSize: number;
}

type Sizes = Pick<Header, 'size' | 'compressedSize'>;

function indexName(name: Uint8Array): Uint8Array {
  const at = name.lastIndexOf(0x2f) + 1;
  return concat([name.subarray(0, at), SUFFIX.subarray(0, 1), name.subarray(at), SUFFIX]);
}

/** Whether a local header has the form of the index for the entry before it, whose own local header is `of`. */
export function isIndexHeader({ name, method, flags }: Header, of: Header): boolean {
  return (
    of.method === METHOD_DEFLATE &&
    method === METHOD_STORE &&
    !((flags & FLAG_DESCRIPTOR) | ((flags | of.flags) & FLAG_ENCRYPTED)) &&
    sameBytes(name, indexName(of.name))
  );
}

/** Whether content under such a header is meant as an index, be it false or of another version: it repeats a size. */
export function claimsEntry(head: Uint8Array, { size, compressedSize }: Sizes): boolean {
  return (
    head.length >= INDEX_HEAD_LENGTH &&
    (u64Rounded(head, 16) === size || u64Rounded(head, 24) === compressedSize)
  );
}

/** `undefined` unless an index of `length` bytes, which starts with `head`, fits the entry. */
export function parseIndex(
  head: Uint8Array,
  length: number,
  { size, compressedSize }: Sizes,
): IndexFacts | undefined {
  if (head.length < INDEX_HEAD_LENGTH || u32(head, 0) !== 1) return;
  const [offsetsAt, chunkSize, offsetSize] = [INDEX_HEAD_LENGTH + u32(head, 4), u32(head, 8), u32(head, 12)];
  const chunks = Math.ceil(size / chunkSize);
  const fits =
    chunks > 1 &&
    (offsetSize === 8 || offsetSize === 4) &&
    u64Rounded(head, 16) === size &&
    u64Rounded(head, 24) === compressedSize &&
    offsetsAt + (chunks - 1) * offsetSize === length;
  return fits ? { chunkSize, chunks, offsetsAt, offsetSize } : undefined;
}

export function indexLength(size: number, chunkSize: number): number {
  return INDEX_HEAD_LENGTH + 8 * (Math.ceil(size / chunkSize) - 1);
}

/**
 * `offsets` are where the chunks end. One at the very end of the content starts no chunk, and is left out. There is no
 * index for a single chunk, or if a codec has not told of them all.
 */
export function encodeIndex(
  { size, compressedSize }: Sizes,
  chunkSize: number,
  offsets: readonly number[],
): Uint8Array | undefined {
  const count = Math.ceil(size / chunkSize) - 1;
  if (count < 1 || offsets.length < count) return;
  const index = new FieldWriter(indexLength(size, chunkSize)).u32(1).u32(0).u32(chunkSize).u32(8);
  for (const value of [size, compressedSize, ...offsets.slice(0, count)]) index.u64(value);
  return index.record;
}

/** The local header of an entry's index. */
export function encodeIndexHeader({ name, flags, dosTime }: Header, size: number, crc32: number): Uint8Array {
  const header = { ...blankHeader(), versionNeeded: VERSION_DEFLATE, flags: flags & FLAG_UTF8, dosTime };
  return encodeLocal(
    { ...header, name: indexName(name), crc32, size, compressedSize: size },
    [],
    'absent',
    1,
  );
}
