import type { ChunkReader, Steps } from '@zipwright/core';
import type { Format } from '../engine.js';
import { FINISHED, inflateError, type Kernels, NEEDS_INPUT, OUTPUT_FULL } from './kernels.js';

const INPUT_STEP = 256 * 1024;
const OUTPUT_STEP = 512 * 1024;

/**
 * Inflates a stream. Other streams use the kernels' memory between two steps, so each step brings its
 * state and its window along, and takes them away again. That costs a few microseconds.
 */
export function* inflate(kernels: Kernels, input: ChunkReader, format: Format): Steps {
  const { calls, memory, output, state, progress } = kernels;
  const deflate64 = format === 'deflate64';
  const windowSize = deflate64 ? 0x10000 : 0x8000;
  let saved: { state: Uint8Array; window: Uint8Array } | undefined;
  let history = 0;
  for (let wanted = 1; ; ) {
    const bytes = (yield* input.peek(wanted)).subarray(0, INPUT_STEP);
    if (bytes.length < wanted) throw inflateError(NEEDS_INPUT);
    memory.set(bytes, kernels.input);
    if (saved) {
      state.set(saved.state);
      memory.set(saved.window.subarray(0, history), output - history);
    } else state.fill(0);

    const outcome = calls.inflate(bytes.length, history, OUTPUT_STEP, deflate64);
    const consumed = progress[0];
    const end = output + progress[1];
    const goesOn = outcome === NEEDS_INPUT || outcome === OUTPUT_FULL;
    if (goesOn) {
      saved ??= { state: new Uint8Array(state.length), window: new Uint8Array(windowSize) };
      saved.state.set(state);
      history = Math.min(history + end - output, windowSize);
      saved.window.set(memory.subarray(end - history, end));
    }
    input.skip(consumed);
    wanted = outcome === NEEDS_INPUT ? bytes.length - consumed + 1 : 0;
    // What came before a fault is given too, for a caller who saves what can be saved.
    yield memory.slice(output, end);
    if (outcome === FINISHED) return;
    if (!goesOn) throw inflateError(outcome);
  }
}
