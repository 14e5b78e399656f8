// The output, as a stream of bits.
import { OUTPUT } from '../format';

// biome-ignore-start lint/style/useConst: other files assign these globals
export namespace sink {
  /** The address of the byte that is being filled. */
  export let out: usize = 0;
  /** The bits of that byte so far, and how many they are: 0 to 7. */
  export let bits: u64 = 0;
  export let count: u32 = 0;
}
// biome-ignore-end lint/style/useConst: see above

export function startOutput(): void {
  sink.out = OUTPUT;
  sink.bits = 0;
  sink.count = 0;
}

/** Stores eight bytes whether or not they are full, which saves a branch. */
export function put(value: u32, count: u32): void {
  const bits = sink.bits | ((<u64>value) << sink.count);
  const total = sink.count + count;
  store<u64>(sink.out, bits);
  sink.out += total >> 3;
  sink.bits = bits >> (total & 56);
  sink.count = total & 7;
}

/** Writes an entry of the form `code << 8 | length`. */
// @inline
export function putCode(entry: u32): void {
  put(entry >> 8, entry & 255);
}

export function padToByte(): void {
  put(0, -sink.count & 7);
}
