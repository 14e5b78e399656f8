import type { Codec } from '@zipwright/core';
import { codecOn } from './codec.js';
import { nodeEngine } from './node-engine.js';
import { loadWasm } from './wasm-engine.js';

/** The Node form of the codec in `index.ts`. */
export function zstd(): Codec {
  // Without the comment, webpack and ncc would write a second file.
  const load = async (): Promise<unknown> =>
    (await import(/* webpackMode: 'eager' */ '@hpcc-js/wasm-zstd')).Zstd.load();
  return codecOn(async () => nodeEngine() ?? loadWasm(load));
}
