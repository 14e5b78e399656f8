import type { ChunkReader, Steps } from '@zipwright/core';
import type { Format } from '../engine.js';
import { FINISHED, inflateError, type Kernels, NEEDS_INPUT, OUTPUT_FULL, outputOf } from './kernels.js';

const INPUT_STEP = 256 * 1024;
const OUTPUT_STEP = 512 * 1024;

/** All that a stream needs of the kernels' memory, to go on where it stopped. */
interface Saved {
  readonly state: Uint8Array;
  /** It starts with the latest `history` bytes of output. */
  readonly window: Uint8Array;
  history: number;
  /** The start of a symbol or a header, whose end has yet to come. */
  unread: Uint8Array;
}

/**
 * Inflates a stream. Other streams use the kernels' memory between two steps, so each step brings its
 * state and its window along, and takes them away again. That costs a few microseconds.
 */
export function* inflate(kernels: Kernels, input: ChunkReader, format: Format): Steps {
  const { calls, memory, output, state, progress } = kernels;
  const deflate64 = format === 'deflate64';
  let saved: Saved | undefined;
  for (let outcome = NEEDS_INPUT; outcome !== FINISHED; ) {
    // After a full output, the bits in hand may be enough to reach the end.
    const bytes = (yield* input.peek(outcome === NEEDS_INPUT ? 1 : 0)).subarray(0, INPUT_STEP);
    if (bytes.length === 0 && outcome === NEEDS_INPUT) throw inflateError(outcome);
    if (saved) {
      state.set(saved.state);
      memory.set(saved.window.subarray(0, saved.history), output - saved.history);
      memory.set(saved.unread, kernels.input);
    } else state.fill(0);
    const carried = saved?.unread.length ?? 0;
    memory.set(bytes, kernels.input + carried);

    outcome = calls.inflate(carried + bytes.length, saved?.history ?? 0, OUTPUT_STEP, deflate64);
    const consumed = progress[0];
    const produced = progress[1];
    const goesOn = outcome === NEEDS_INPUT || outcome === OUTPUT_FULL;
    if (goesOn) {
      const taken = outcome === NEEDS_INPUT ? carried + bytes.length : consumed;
      input.skip(taken - carried);
      saved ??= { state: state.slice(), window: new Uint8Array(deflate64 ? 0x10000 : 0x8000), history: 0, unread: bytes };
      saved.state.set(state);
      saved.history = Math.min(saved.history + produced, saved.window.length);
      saved.window.set(memory.subarray(output + produced - saved.history, output + produced));
      saved.unread = memory.slice(kernels.input + consumed, kernels.input + taken);
    }
    // What came before a fault is given too, for a caller who saves what can be saved.
    yield outputOf(kernels, produced);
    if (!goesOn && outcome !== FINISHED) throw inflateError(outcome);
  }
}
