// The one owner of all memory that is used again. The first touch of a fresh page costs more than filling it.
import type { Steps } from './steps.js';

const LEAST_LENGTH = 0x10000;
/** What the process keeps between jobs, at most. */
const MOST_SPARE = 0x1000000;

/** By their length, which is a power of two. Pages that are never touched cost nothing. */
const spare = /* @__PURE__ */ new Map<number, ArrayBufferLike[]>();
let spareLength = 0;

/** Memory that may have been used before, and is not zeroed. Whoever gets bytes from it must be {@link borrowing}. */
export function takeMemory(length: number): Uint8Array {
  const rounded = 2 ** Math.ceil(Math.log2(Math.max(length, LEAST_LENGTH)));
  const used = spare.get(rounded)?.pop();
  if (used) spareLength -= rounded;
  return new Uint8Array(used ?? new ArrayBuffer(rounded), 0, length);
}

/**
 * Gives the whole buffer behind `bytes` back to {@link takeMemory}. Call it at most once, when nothing can touch that
 * any more. After a failure, leave the memory to the garbage collector.
 */
export function returnMemory({ buffer }: Uint8Array): void {
  const length = buffer.byteLength;
  if (spareLength + length > MOST_SPARE) return;
  spareLength += length;
  spare.set(length, [...(spare.get(length) ?? []), buffer]);
}

/** Lends memory to some steps. It comes back only if they succeed, since otherwise a source may still be filling it. */
export function* withMemory<T>(length: number, use: (memory: Uint8Array) => Steps<T>): Steps<T> {
  const memory = takeMemory(length);
  const result = yield* use(memory);
  returnMemory(memory);
  return result;
}
