import { threadPool } from '@zipwright/threads';
import { WORKER } from '../embedded.js';
import type { Engine } from '../engine.js';
import { inflate } from './inflater.js';
import { type Job, type Kernels, kernelsOf, runJob } from './kernels.js';

// Bytes per millisecond, roughly. The pool balances its threads by these.
const DEFLATE_SPEEDS = [2e6, 2e5, 2e5, 2e5, 15e4, 15e4, 15e4, 1e5, 2e4, 1e4];
const INFLATE_SPEED = 6e5;
/** Building the codes takes this many milliseconds however small the entry. */
const ENTRY_COST = 0.005;
/** More threads than this would mostly wait for the one that feeds them. */
const MOST_THREADS = 8;
/** A piece this long stays in the processor's cache between its copy and its CRC. */
const CRC_STEP = 128 * 1024;

function crc32({ calls, memory, input }: Kernels, bytes: Uint8Array, previous: number): number {
  let crc = previous;
  for (let at = 0; at < bytes.length; at += CRC_STEP) {
    const piece = bytes.length > CRC_STEP ? bytes.subarray(at, at + CRC_STEP) : bytes;
    memory.set(piece, input);
    crc = calls.crc32(piece.length, crc);
  }
  return crc >>> 0;
}

/** The engine of our own. Its workers run the same compiled module, each in a memory of its own. */
export function wasmEngine({ module, instance }: WebAssembly.WebAssemblyInstantiatedSource): Engine {
  const kernels = kernelsOf(instance);
  const work = (job: Job): { bytes: Uint8Array } => runJob(kernels, job);
  const pool = threadPool({ work, script: WORKER, setup: module, defaultLimit: MOST_THREADS });
  const share = (job: Job, cost: number, threads?: number): Uint8Array | Promise<Uint8Array> => {
    const result = pool.share(job, ENTRY_COST + cost, threads);
    return 'then' in result ? result.then(({ bytes }) => bytes) : result.bytes;
  };
  return {
    crc32: (bytes, previous) => crc32(kernels, bytes, previous),
    deflateBlock: ({ bytes, history, last }, { level }, threads) =>
      share({ bytes, history, last, level }, bytes.length / DEFLATE_SPEEDS[level], threads),
    prepare(size, { level }, threads) {
      pool.expect(size / DEFLATE_SPEEDS[level], threads);
      return pool.width(threads);
    },
    inflate: (input, format) => inflate(kernels, input, format),
    inflateWhole: (bytes, size, threads) => share({ bytes, size }, size / INFLATE_SPEED, threads),
  };
}
