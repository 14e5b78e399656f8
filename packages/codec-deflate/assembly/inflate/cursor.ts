// Where a call of inflate stands. Outside the hot loop, a step reads first and then asks whether it
// overran the input. If so it judges nothing and is taken back, so no step is ever resumed in the middle,
// and whatever lies in memory after the input has no effect.
import { INPUT } from '../format';

// How a step or a call ends. src/wasm/jobs.ts knows these numbers.
export const FINISHED = 0;
export const NEEDS_INPUT = 1;
export const OUTPUT_FULL = 2;
export const BAD_HEADER = 3;
export const BAD_CODE_LENGTHS = 4;
export const BAD_SYMBOL = 5;
export const BAD_DISTANCE = 6;

// biome-ignore-start lint/style/useConst: other files assign these globals
export namespace cursor {
  /** The next bit, counted from `INPUT`. */
  export let position: u32 = 0;
  /** The bit after the input. */
  export let end: u32 = 0;
  /** The address of the next byte of output. */
  export let out: usize = 0;
  /** Decoding stops once `out` has reached this. The last match may pass it. */
  export let limit: usize = 0;
  /** The address of the oldest byte that this stream has produced. No match may reach before it. */
  export let oldest: usize = 0;
}
// biome-ignore-end lint/style/useConst: see above

/** At least the next 57 bits. */
// @inline
export function peek(): u64 {
  return load<u64>(cursor.position >> 3, INPUT) >> (cursor.position & 7);
}

export function read(count: u32): u32 {
  const value = <u32>peek() & ((1 << count) - 1);
  cursor.position += count;
  return value;
}

// @inline
export function overran(): bool {
  return cursor.position > cursor.end;
}
