import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { deflate as webDeflate } from '@zipwright/codec-deflate/web';
import type { Codec } from '@zipwright/core';
import { loadCommonJs } from '../../../test/support/commonjs.js';

/** A fresh copy of a built entry point, for which `WebAssembly` is the given value. */
export function copyWith(entry: 'node' | 'index', webAssembly: unknown) {
  const url = new URL(`../dist/cjs/${entry}.js`, import.meta.url);
  return loadCommonJs<Record<'deflate' | 'deflate64', () => Required<Codec>>>(url, (source) =>
    new Function('WebAssembly', `return ${source}`)(webAssembly),
  );
}

export const wasm = deflate() as Required<Codec>;
export const zlib = copyWith('node', undefined).deflate();
export const pako = copyWith('index', undefined).deflate();
export const web = webDeflate() as Required<Codec>;
export const wasm64 = deflate64() as Required<Codec>;
export const portable64 = copyWith('index', undefined).deflate64();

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
