import type { Codec } from '@zipwright/core';
import { deflateCodec } from './codecs.js';
import { pakoEngine } from './portable/pako.js';

export { deflate64, seeking } from './codecs.js';

/**
 * Deflate (method 8), on an engine in WebAssembly that uses every core for large jobs.
 *
 * @remarks
 * The default level is 6. `codecOptions` takes zlib's `strategy` (0 to 4), `windowBits` (9 to 15) and
 * `memLevel` (1 to 9); a value out of range is a `RangeError`. With one of those set to other than its
 * default, or where WebAssembly is forbidden, the work goes to `node:zlib` on Node and to pako elsewhere.
 */
export function deflate(): Codec {
  return deflateCodec(pakoEngine);
}
