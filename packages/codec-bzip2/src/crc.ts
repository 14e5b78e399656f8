import { extendRun, RUN_START } from './format.js';

let crcTable: Int32Array | undefined;

/** The polynomial is ZIP's, but the bits run the other way. */
function tableEntry(byte: number): number {
  let value = byte << 24;
  for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? 0x04c11db7 : 0);
  return value;
}

/** The CRC of the content that `packed` stands for, without unpacking it. */
export function blockCrc(packed: Uint8Array): number {
  crcTable ??= Int32Array.from({ length: 256 }, (_, byte) => tableEntry(byte));
  const table = crcTable;
  let crc = -1;
  let previous = 0;
  let run = 0;
  for (let at = 0; at < packed.length; at++) {
    const byte = packed[at];
    if (run === RUN_START) {
      for (let left = byte; left > 0; left--) crc = (crc << 8) ^ table[(crc >>> 24) ^ previous];
      run = 0;
    } else {
      crc = (crc << 8) ^ table[(crc >>> 24) ^ byte];
      run = extendRun(run, previous, byte);
      previous = byte;
    }
  }
  return ~crc;
}

/** Adds one block's CRC to that of its stream. */
export function combineCrc(stream: number, block: number): number {
  return ((stream << 1) | (stream >>> 31)) ^ block;
}
