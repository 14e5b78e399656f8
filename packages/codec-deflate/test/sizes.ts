import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { expect } from 'vitest';
import { same, wasm } from './engines.js';

export { KINDS } from '../../../bench/src/kinds-of-data.js';

/** Our size over zlib's at the same level, once zlib has read our bytes back. */
export function sizeOverZlib(data: Uint8Array, level: number): number {
  const packed = Buffer.concat([...wasm.compressSync([data], { level })]);
  expect(same(inflateRawSync(packed), data)).toBe(true);
  return packed.length / deflateRawSync(data, { level }).length;
}
