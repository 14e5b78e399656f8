import { blockCrc } from '../crc.js';
import { freeBuffer } from '../free-buffer.js';
import { BitReader } from './bit-reader.js';
import Bunzip, { type BlockState } from './seek-bzip.js';

export interface BlockJob {
  readonly bytes: Uint8Array;
  /** The bit at which the block's mark starts. */
  readonly offset: number;
  /** The most packed bytes to accept. */
  readonly capacity: number;
}

export interface DecodedBlock {
  /** Still packed, which keeps a block under a megabyte however far it expands. */
  readonly bytes: Uint8Array;
  readonly crc: number;
  /** The length of the encoded block. */
  readonly bitCount: number;
}

function followRows(rows: Uint32Array, first: number, packed: Uint8Array): void {
  for (let at = 0, row = first; at < packed.length; at++) {
    const entry = rows[row];
    packed[at] = entry;
    row = entry >>> 8;
  }
}

/**
 * Decodes and checks one block. seek-bzip does all but the output, which it can only push whole,
 * a byte at a time. Errors are plain, so that a worker need not load core.
 */
export function decodeBlock({ bytes, offset, capacity }: BlockJob): DecodedBlock {
  const reader = new BitReader(bytes, offset);
  const state: Partial<BlockState> = { reader, dbufSize: capacity, streamCRC: 0 };
  Bunzip.prototype._get_next_block.call(state);
  const { dbuf, writePos, writeCount, targetBlockCRC } = state as BlockState;
  const packed = new Uint8Array(writeCount);
  followRows(dbuf, writePos, packed);
  freeBuffer(dbuf);
  const crc = blockCrc(packed);
  if (crc !== (targetBlockCRC | 0)) throw new Error('a block fails its CRC');
  return { bytes: packed, crc, bitCount: reader.position - offset };
}
