import type { Codec } from '@zipwright/core';
import { deflateCodec } from './codecs.js';
import { zlibEngine } from './zlib/engine.js';

export { deflate64 } from './codecs.js';

/** The Node form of `deflate`, whose documentation is in `index.ts`. */
export function deflate(): Codec {
  return deflateCodec(zlibEngine);
}
