import type { DecompressContext } from '@zipwright/core';
import { type ChunkReader, type Steps, wait } from '@zipwright/core/plugin';
import { type ThreadPool, threadPool } from '@zipwright/threads';
import { WORKER } from '../embedded.js';
import type { Engine, Format } from '../engine.js';
import {
  FINISHED,
  type KernelJob,
  NEEDS_INPUT,
  OUTPUT_FULL,
  type Result,
  runJob,
  type SavedStream,
} from './jobs.js';
import { type Kernels, kernelsOf } from './kernels.js';

// Bytes per millisecond, roughly. The pool balances its threads by these.
const DEFLATE_SPEEDS = [2e6, 2e5, 2e5, 2e5, 15e4, 15e4, 15e4, 1e5, 2e4, 1e4];
export const INFLATE_SPEED = 6e5;
/** Building the codes takes this many milliseconds however small the entry. */
const ENTRY_COST = 0.005;
/** More threads than this would mostly wait for the one that feeds them. */
const MOST_THREADS = 8;
/** A piece this long stays in the processor's cache between its copy and its CRC. */
const CRC_STEP = 128 * 1024;
/** What one step of a stream takes and gives at most. */
const INPUT_STEP = 256 * 1024;
const OUTPUT_STEP = 512 * 1024;
/** A step of fewer milliseconds is not worth sending its window to a worker and back. */
const LEAST_SHARED_STEP = 0.4;

function faultOf(outcome: number): Error {
  const faults = [
    'invalid block header',
    'invalid code lengths',
    'invalid code',
    'invalid distance too far back',
  ];
  return new Error(outcome === NEEDS_INPUT ? 'unexpected end of file' : faults[outcome - OUTPUT_FULL - 1]);
}

function contentOf({ bytes, outcome = FINISHED }: Result): Uint8Array {
  if (outcome !== FINISHED && outcome !== OUTPUT_FULL) throw faultOf(outcome);
  return bytes;
}

function crc32({ calls, memory, input }: Kernels, bytes: Uint8Array, previous: number): number {
  let crc = previous;
  for (let at = 0; at < bytes.length; at += CRC_STEP) {
    const piece = bytes.length > CRC_STEP ? bytes.subarray(at, at + CRC_STEP) : bytes;
    memory.set(piece, input);
    crc = calls.crc32(piece.length, crc);
  }
  return crc >>> 0;
}

export interface WasmEngine extends Engine {
  readonly pool: ThreadPool<KernelJob, Result>;
  /** Does a job on this thread. */
  work(job: KernelJob): Result;
}

/** The engine of our own. Its workers run the same compiled module, each in a memory of its own. */
export function wasmEngine({ module, instance }: WebAssembly.WebAssemblyInstantiatedSource): WasmEngine {
  const kernels = kernelsOf(instance);
  const work = (job: KernelJob): Result => runJob(kernels, job);
  const pool = threadPool({ work, script: WORKER, setup: module, defaultLimit: MOST_THREADS });
  /** Counts the jobs, so that a stream can tell whether it is alone. */
  let jobs = 0;

  function share(job: KernelJob, cost: number, threads?: number): Uint8Array | Promise<Uint8Array> {
    jobs++;
    const result = pool.share(job, ENTRY_COST + cost, threads);
    return 'then' in result ? result.then(contentOf) : contentOf(result);
  }

  function* inflate(input: ChunkReader, format: Format, { threads, allocate }: DecompressContext): Steps {
    let saved: SavedStream | undefined;
    let latestJob = jobs;
    for (let outcome = NEEDS_INPUT; outcome !== FINISHED; ) {
      // After a full output, the bits in hand may be enough to reach the end.
      const bytes = (yield* input.peek(outcome === NEEDS_INPUT ? 1 : 0)).subarray(0, INPUT_STEP);
      if (bytes.length === 0 && outcome === NEEDS_INPUT) throw faultOf(outcome);
      const job = { bytes, room: OUTPUT_STEP, deflate64: format === 'deflate64', resumable: true, saved };
      const cost = Math.min(4 * bytes.length, OUTPUT_STEP) / INFLATE_SPEED;
      // Steps follow each other, so a worker helps only while this thread has other entries to see to. And then
      // the fresh memory for its result may cost more than inflating into memory that is at hand.
      const isAlone = latestJob === jobs;
      latestJob = ++jobs;
      const result =
        allocate || isAlone || cost < LEAST_SHARED_STEP
          ? work({ ...job, allocate })
          : yield* wait(pool.share(job, cost, threads));
      ({ outcome = FINISHED, saved } = result);
      // What came before a fault is given too, for a caller who saves what can be saved.
      yield result.bytes;
      if (saved) input.skip(saved.taken);
      else if (outcome !== FINISHED) throw faultOf(outcome);
    }
  }

  return {
    pool,
    work,
    crc32: (bytes, previous) => crc32(kernels, bytes, previous),
    deflateBlock: ({ bytes, history, last }, { level }, threads) =>
      share({ bytes, history, last, level }, bytes.length / DEFLATE_SPEEDS[level], threads),
    prepare(size, { level }, threads) {
      pool.expect(size / DEFLATE_SPEEDS[level], threads);
      return pool.width(threads);
    },
    inflate,
    inflateWhole(bytes, size, { threads, allocate }) {
      // Inflating into memory that is at hand is quicker than taking fresh memory over from a worker.
      if (allocate) return contentOf(work({ bytes, room: size + 1, allocate }));
      return share({ bytes, room: size + 1 }, size / INFLATE_SPEED, threads);
    },
  };
}
