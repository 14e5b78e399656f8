// Not `import()`, with which Vite cannot build a worker.
import { Zstd } from '@hpcc-js/wasm-zstd';
import type { Codec } from '@zipwright/core';
import { codecOn } from './codec.js';
import { loadWasm } from './wasm-engine.js';

/**
 * Reads and writes Zstandard (method 93, and the older id 20 on reading). It uses `node:zlib` where
 * that has Zstandard, and otherwise WebAssembly, which it compiles on first use.
 */
export function zstd(): Codec {
  return codecOn(() => loadWasm(() => Zstd.load()));
}
