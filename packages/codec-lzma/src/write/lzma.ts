import type { CompressContext } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { Encoder } from './encoder.js';
import { uint32 } from './fields.js';
import { PROPERTIES } from './symbol-encoder.js';

/** The version of the LZMA SDK whose format this is. */
const SDK_VERSION = [9, 20];
const CHUNK_SIZE = 1 << 16;

/** Method 14 (APPNOTE 5.8.8), always with an end marker, so that it reads without its size. */
export function* encodeLzma(input: ChunkReader, context: CompressContext): Steps {
  const encoder = yield* Encoder.open(input, context);
  const { symbols } = encoder;
  const properties = [PROPERTIES, ...uint32(encoder.dictionarySize)];
  yield Uint8Array.of(...SDK_VERSION, properties.length, 0, ...properties);
  // A run of held-back bytes can fill a chunk by itself, so the bound moves with what is held.
  while (yield* encoder.encode(Infinity, symbols.coder.size + CHUNK_SIZE)) yield symbols.coder.take();
  symbols.putEndMarker();
  symbols.coder.finish();
  yield symbols.coder.take();
}
