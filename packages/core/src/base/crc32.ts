import type { Crc32 } from '../plugins/codec.js';

let table: Int32Array | undefined;

function buildTable(): Int32Array {
  const built = new Int32Array(1024);
  for (let n = 0; n < 1024; n++) {
    let value = n < 256 ? n : built[n - 256];
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >>> 1) ^ 0xedb88320 : value >>> 1;
    built[n] = value;
  }
  return built;
}

/** The CRC-32 of `bytes`, continued from `previous` when the data comes in parts. The result is unsigned. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  if (bytes?.BYTES_PER_ELEMENT !== 1) throw new TypeError('crc32 takes a Uint8Array');
  // Four tables take four bytes a step, about three times as fast as one.
  table ??= buildTable();
  const t = table;
  let crc = ~previous;
  let at = 0;
  for (const end = bytes.length - 3; at < end; at += 4) {
    crc =
      t[768 + ((crc ^ bytes[at]) & 255)] ^
      t[512 + (((crc >>> 8) ^ bytes[at + 1]) & 255)] ^
      t[256 + (((crc >>> 16) ^ bytes[at + 2]) & 255)] ^
      t[(crc >>> 24) ^ bytes[at + 3]];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ t[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}

/** The first CRC-32 that a plug-in offers, or the portable one. */
export function fastestCrc32(plugins: readonly { readonly crc32?: Crc32 }[]): Crc32 {
  return plugins.find((plugin) => plugin.crc32)?.crc32 ?? crc32;
}
