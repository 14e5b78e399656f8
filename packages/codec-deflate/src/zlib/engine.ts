import { availableParallelism } from 'node:os';
import * as zlib from 'node:zlib';
import { crc32 } from '@zipwright/core';
import type { Block, Engine } from '../engine.js';
import { inflate } from '../portable/inflate.js';
import type { Settings } from '../settings.js';
import { loadWasm } from '../wasm/load.js';
import { inflateStream } from './inflate-stream.js';

/** Below this, the trip to Node's thread pool costs more than it frees. */
const SMALL = 16 * 1024;

/** Each of Node's threads would reserve a heap of its own, which a process that is short of memory may need. */
function width(threads?: number): number {
  return loadWasm().isShortOfMemory ? 1 : (threads ?? availableParallelism());
}

function deflateBlock(
  { bytes, history, last }: Block,
  settings: Settings,
  threads?: number,
): Uint8Array | Promise<Uint8Array> {
  const input = bytes.subarray(history);
  const options: zlib.ZlibOptions = {
    ...settings,
    dictionary: history > 0 ? bytes.subarray(0, history) : undefined,
    finishFlush: last ? zlib.constants.Z_FINISH : zlib.constants.Z_SYNC_FLUSH,
    // Room for all the output, so that it takes one call and no joining.
    chunkSize: input.length + (input.length >> 2) + zlib.constants.Z_MIN_CHUNK,
  };
  if (input.length < SMALL || width(threads) === 1) return zlib.deflateRawSync(input, options);
  return new Promise((resolve, reject) => {
    zlib.deflateRaw(Buffer.from(input), options, (error, output) =>
      error ? reject(error) : resolve(output),
    );
  });
}

function inflateWhole(input: Uint8Array, size: number): Uint8Array {
  try {
    // A copy, because a small result of zlib lies in `Buffer`'s shared pool.
    return new Uint8Array(zlib.inflateRawSync(input, { maxOutputLength: size + 1 }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return new Uint8Array(size + 1);
    throw error;
  }
}

/** The fallback on Node. */
export const zlibEngine: Engine = {
  // zlib's is absent before Node 20.15, and an empty array with no memory behind it would reset it to 0.
  crc32: (bytes, previous) => (bytes.length > 0 && zlib.crc32 ? zlib.crc32 : crc32)(bytes, previous),
  deflateBlock,
  prepare: (_size, _settings, threads) => width(threads),
  inflate,
  inflateWhole,
  inflateStream,
};
