import type { Block } from '../engine.js';

/** The exports of assembly/index.ts, where each is described. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly INPUT: WebAssembly.Global;
  readonly OUTPUT: WebAssembly.Global;
  readonly STATE: WebAssembly.Global;
  readonly STATE_SIZE: WebAssembly.Global;
  crc32(length: number, previous: number): number;
  deflate(length: number, history: number, level: number, last: boolean): number;
  inflate(length: number, history: number, room: number, deflate64: boolean): number;
}

/** The compiled kernels, and the places in their memory, which never grows. */
export interface Kernels {
  readonly calls: Exports;
  readonly memory: Uint8Array;
  readonly input: number;
  readonly output: number;
  /** The state of the stream that is being inflated. */
  readonly state: Uint8Array;
  /** Its first fields: the bytes that the last call consumed, and those that it produced. */
  readonly progress: Uint32Array;
}

export function kernelsOf({ exports }: WebAssembly.Instance): Kernels {
  const calls = exports as unknown as Exports;
  const { buffer } = calls.memory;
  return {
    calls,
    memory: new Uint8Array(buffer),
    input: calls.INPUT.value,
    output: calls.OUTPUT.value,
    state: new Uint8Array(buffer, calls.STATE.value, calls.STATE_SIZE.value),
    progress: new Uint32Array(buffer, calls.STATE.value, 2),
  };
}

/** A copy of the output. Unlike `slice`, the constructor does not first fill the copy with zeros. */
export function outputOf({ memory, output }: Kernels, length: number): Uint8Array {
  return new Uint8Array(memory.subarray(output, output + length));
}

// The outcomes of inflate, as in assembly/inflate/cursor.ts.
export const FINISHED = 0;
export const NEEDS_INPUT = 1;
export const OUTPUT_FULL = 2;

export function inflateError(outcome: number): Error {
  const faults = [
    'invalid block header',
    'invalid code lengths',
    'invalid code',
    'invalid distance too far back',
  ];
  return new Error(outcome === NEEDS_INPUT ? 'unexpected end of file' : faults[outcome - OUTPUT_FULL - 1]);
}

/** Work that any thread can do in one call: to deflate a block, or to inflate a whole entry of a declared size. */
export type Job =
  (Block & { readonly level: number }) | { readonly bytes: Uint8Array; readonly size: number };

export function runJob(kernels: Kernels, job: Job): { bytes: Uint8Array } {
  const { calls, memory, input, state, progress } = kernels;
  const { length } = job.bytes;
  memory.set(job.bytes, input);
  if ('level' in job) {
    return { bytes: outputOf(kernels, calls.deflate(length, job.history, job.level, job.last)) };
  }
  state.fill(0);
  const outcome = calls.inflate(length, 0, job.size + 1, false);
  if (outcome !== FINISHED && outcome !== OUTPUT_FULL) throw inflateError(outcome);
  return { bytes: outputOf(kernels, progress[1]) };
}
