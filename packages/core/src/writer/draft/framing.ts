// Deflate at level 0 (RFC 1951, 3.2.4), for stored data that needs a descriptor: Java and LibreOffice refuse that pair.
import { type ChunkReader, streaming, streamingSync } from '../../base/chunk-reader.js';
import type { Steps } from '../../base/steps.js';
import { METHOD_DEFLATE } from '../../format/constants.js';
import { FieldWriter } from '../../format/fields.js';
import type { Codec } from '../../plugins/codec.js';

/** Every block but the last is this long, which makes the whole length predictable. */
const BLOCK_SIZE = 0xffff;
const BLOCK_HEADER_LENGTH = 5;

export function framedSize(size: number): number {
  return size + BLOCK_HEADER_LENGTH * (Math.floor(size / BLOCK_SIZE) + 1);
}

function* frame(input: ChunkReader): Steps {
  for (let isLast = false; !isLast; ) {
    const bytes = (yield* input.peek(BLOCK_SIZE)).subarray(0, BLOCK_SIZE);
    input.skip(bytes.length);
    isLast = bytes.length < BLOCK_SIZE;
    yield new FieldWriter(BLOCK_HEADER_LENGTH + bytes.length)
      .u8(isLast ? 1 : 0)
      .u16(bytes.length)
      .u16(~bytes.length)
      .bytes(bytes).record;
  }
}

export const framing: Codec = {
  method: METHOD_DEFLATE,
  name: 'deflate',
  compress: /* @__PURE__ */ streaming(frame),
  compressSync: /* @__PURE__ */ streamingSync(frame),
};
