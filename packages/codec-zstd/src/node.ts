import type { Codec } from '@zipwright/core';
import { codecOn } from './codec.js';
import { nodeEngine } from './node-engine.js';
import { loadWasm } from './wasm-engine.js';

/** The Node form of the codec in `index.ts`. */
export function zstd(): Codec {
  const load = async (): Promise<unknown> => (await import('@hpcc-js/wasm-zstd')).Zstd.load();
  return codecOn(async () => nodeEngine() ?? loadWasm(load));
}
