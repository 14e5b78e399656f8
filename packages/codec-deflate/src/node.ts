import type { Codec } from '@zipwright/core';
import { deflateCodec, seeking } from './codecs.js';
import { zlibEngine } from './zlib/engine.js';

export { deflate64, seeking } from './codecs.js';

/** The Node form of `deflate`, whose documentation is in `index.ts`. */
export function deflate(): Codec {
  return seeking(deflateCodec(zlibEngine));
}
