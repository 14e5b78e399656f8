import { EMPTY } from '../base/bytes.js';
import { eachChunk } from '../base/chunks.js';
import type { Chunks, Steps } from '../base/steps.js';
import { checkLimit, type Limits } from '../limits.js';

/**
 * Gathers chunks into one new buffer. `declared` may be a lie, so the buffer only grows toward it as
 * real data arrives.
 */
export function* gather(chunks: Chunks, declared: number, limits: Limits, entry?: string): Steps<Uint8Array> {
  let buffer = EMPTY;
  let length = 0;
  yield* eachChunk(chunks, (chunk) => {
    const needed = length + chunk.length;
    checkLimit(limits, 'readSize', needed, entry);
    if (needed > buffer.length) {
      const roomy = needed <= declared && declared < Infinity ? Math.min(declared, needed * 16) : needed * 2;
      const grown = new Uint8Array(Math.min(roomy, limits.readSize));
      grown.set(buffer.subarray(0, length));
      buffer = grown;
    }
    buffer.set(chunk, length);
    length = needed;
  });
  return length && length === buffer.length ? buffer : buffer.slice(0, length);
}
