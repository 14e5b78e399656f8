import { deflate } from '@zipwright/codec-deflate';
import { deflate as webDeflate } from '@zipwright/codec-deflate/web';
import type { Codec } from '@zipwright/core';
import { deflate as pakoDeflate } from '../src/index.js';

export const node = deflate() as Required<Codec>;
export const pako = pakoDeflate() as Required<Codec>;
export const web = webDeflate() as Required<Codec>;

/** An input that records how it is used. */
export function watched(chunks: Iterable<Uint8Array>) {
  const seen = { pulls: 0, closed: false };
  async function* input(): AsyncGenerator<Uint8Array> {
    try {
      seen.pulls++;
      for (const chunk of chunks) {
        yield chunk;
        seen.pulls++;
      }
    } finally {
      seen.closed = true;
    }
  }
  return { input: input(), seen };
}

export function same(actual: Uint8Array, expected: Uint8Array): boolean {
  return Buffer.compare(actual, expected) === 0;
}
