// The work that any thread can do in one call of the kernels. A job brings all that it needs, and leaves
// nothing in their memory that a later one needs.
import type { Block } from '../engine.js';
import type { Kernels } from './kernels.js';

// The outcomes of inflate, as in assembly/inflate/cursor.ts. Higher numbers are faults.
export const FINISHED = 0;
export const NEEDS_INPUT = 1;
export const OUTPUT_FULL = 2;
/** `NEEDS_INPUT` for a job that `isPart`, if the input has ended exactly between two blocks. */
export const BETWEEN_BLOCKS = -1;

/** All that a stream needs to go on where it stopped. Bringing it in and out costs a few microseconds. */
export interface SavedStream {
  readonly state: Uint8Array;
  /** It starts with the latest `history` bytes of output. */
  readonly window: Uint8Array;
  readonly history: number;
  /** How many of the last job's bytes are done with. */
  readonly taken: number;
  /** The last of those, if they are the start of a symbol or a header whose end has yet to come. */
  readonly unread: Uint8Array;
}

interface InflateJob {
  readonly bytes: Uint8Array;
  /** Inflating stops once it has given this much, or a match more. */
  readonly room: number;
  readonly deflate64?: boolean;
  /** Whether the result should have `saved`, if the stream can go on. */
  readonly resumable?: boolean;
  readonly saved?: SavedStream;
  /** Whether the bytes are a part of a stream that shares no history with the rest. */
  readonly isPart?: boolean;
  /** Takes the result if that is just as long. */
  readonly into?: Uint8Array;
  /** Only for a job that stays on the calling thread. */
  readonly allocate?: (length: number) => Uint8Array;
}

export type KernelJob = InflateJob | (Block & { readonly level: number });

export interface Result {
  readonly bytes: Uint8Array;
  readonly outcome?: number;
  readonly saved?: SavedStream;
}

/** A copy of the output. Unlike `slice`, the constructor does not first fill the copy with zeros. */
function outputOf({ memory, output }: Kernels, length: number, into?: Uint8Array): Uint8Array {
  const bytes = memory.subarray(output, output + length);
  into?.set(bytes);
  return into ?? new Uint8Array(bytes);
}

function inflate(kernels: Kernels, job: InflateJob): Result {
  const { bytes, room, deflate64 = false, resumable, saved, allocate } = job;
  const { calls, memory, input, output, state, progress } = kernels;
  if (saved) {
    state.set(saved.state);
    memory.set(saved.window.subarray(0, saved.history), output - saved.history);
    memory.set(saved.unread, input);
  } else state.fill(0);
  const carried = saved?.unread.length ?? 0;
  const before = saved?.history ?? 0;
  memory.set(bytes, input + carried);

  const outcome = calls.inflate(carried + bytes.length, before, room, deflate64);
  const consumed = progress.getUint32(0, true);
  const produced = progress.getUint32(4, true);
  const memoryFor = job.into?.length === produced ? job.into : produced ? allocate?.(produced) : undefined;
  const content = outputOf(kernels, produced, memoryFor);
  // The third and fourth fields of the state are the bits used of the next byte, and the open block.
  if (
    job.isPart &&
    outcome === NEEDS_INPUT &&
    consumed === bytes.length &&
    !state.subarray(8, 16).some(Boolean)
  )
    return { bytes: content, outcome: BETWEEN_BLOCKS };
  if (!resumable || (outcome !== NEEDS_INPUT && outcome !== OUTPUT_FULL)) return { bytes: content, outcome };

  const window = saved?.window ?? new Uint8Array(deflate64 ? 0x10000 : 0x8000);
  const history = Math.min(before + produced, window.length);
  window.set(memory.subarray(output + produced - history, output + produced));
  const end = outcome === NEEDS_INPUT ? carried + bytes.length : consumed;
  const unread = memory.slice(input + consumed, input + end);
  return {
    bytes: content,
    outcome,
    saved: { state: state.slice(), window, history, taken: end - carried, unread },
  };
}

export function runJob(kernels: Kernels, job: KernelJob): Result {
  if ('room' in job) return inflate(kernels, job);
  kernels.memory.set(job.bytes, kernels.input);
  return {
    bytes: outputOf(kernels, kernels.calls.deflate(job.bytes.length, job.history, job.level, job.last)),
  };
}
