import type { Codec } from '@zipwright/core';
import { streaming, streamingSync } from '@zipwright/core/plugin';
import * as reading from './index.js';
import { encodeLzma } from './write/lzma.js';
import { encodeXz } from './write/xz.js';

const FLAG_END_MARKER = 2;

/** Reads and writes LZMA (method 14). Levels 0 to 9 follow those of `xz`, and the default is 6. */
export function lzma(): Codec {
  return {
    ...reading.lzma(),
    compress: streaming(encodeLzma),
    compressSync: streamingSync(encodeLzma),
    flags: () => FLAG_END_MARKER,
  };
}

/** Reads and writes xz (method 95). Levels 0 to 9 follow those of `xz`, and the default is 6. */
export function xz(): Codec {
  return { ...reading.xz(), compress: streaming(encodeXz), compressSync: streamingSync(encodeXz) };
}
