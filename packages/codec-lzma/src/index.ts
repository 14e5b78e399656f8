import type { Codec } from '@zipwright/core';
import { decodeWith } from './input.js';
import { decodeLzma } from './lzma.js';
import { decodeXz } from './xz.js';

/** Reads LZMA (method 14), with or without an end marker. It does not write. */
export function lzma(): Codec {
  return { name: 'lzma', method: 14, versionNeeded: 63, decompress: decodeWith(decodeLzma) };
}

/** Reads xz (method 95). It does not write. */
export function xz(): Codec {
  return { name: 'xz', method: 95, versionNeeded: 63, decompress: decodeWith(decodeXz) };
}
