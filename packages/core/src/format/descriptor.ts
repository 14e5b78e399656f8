// The data descriptor (APPNOTE 4.3.9): CRC and sizes after the data, with or without a signature.

import { u32, u64Rounded } from '../base/bytes.js';
import { DESCRIPTOR_SIGNATURE } from './constants.js';
import { FieldWriter } from './fields.js';

export interface Descriptor {
  crc32: number;
  compressedSize: number;
  size: number;
}

/** The four forms: 32-bit signed and unsigned, then 64-bit. */
export const DESCRIPTOR_LENGTHS: readonly number[] = [16, 12, 24, 20];
export const MAX_DESCRIPTOR_LENGTH = 24;

/** Reads the form that is `length` bytes long, if the bytes can be one. */
export function parseDescriptor(bytes: Uint8Array, at: number, length: number): Descriptor | undefined {
  const signed = length % 8 === 0;
  if (at < 0 || at + length > bytes.length || (signed && u32(bytes, at) !== DESCRIPTOR_SIGNATURE)) return;
  const start = signed ? at + 4 : at;
  const read = length > 16 ? u64Rounded : u32;
  return {
    crc32: u32(bytes, start),
    compressedSize: read(bytes, start + 4),
    size: read(bytes, start + (length > 16 ? 12 : 8)),
  };
}

/**
 * The length of the descriptor that starts `bytes` and agrees with `expected`, or 0. An empty entry's
 * 64-bit form also reads as a 32-bit one, so the longest wins.
 */
export function matchDescriptor(bytes: Uint8Array, expected: Descriptor): number {
  const matches = DESCRIPTOR_LENGTHS.filter((length) => {
    const found = parseDescriptor(bytes, 0, length);
    return (
      found?.crc32 === expected.crc32 &&
      found.compressedSize === expected.compressedSize &&
      found.size === expected.size
    );
  });
  return Math.max(0, ...matches);
}

export function encodeDescriptor({ crc32, compressedSize, size }: Descriptor, wide: boolean): Uint8Array {
  const fields = new FieldWriter(wide ? 24 : 16).u32(DESCRIPTOR_SIGNATURE).u32(crc32);
  return (wide ? fields.u64(compressedSize).u64(size) : fields.u32(compressedSize).u32(size)).record;
}
