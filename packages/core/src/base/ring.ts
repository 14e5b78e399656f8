// Memory that reads use again, since the first touch of a fresh page costs more than filling it.
import type { Steps } from './steps.js';

/** A ring holds three chunks: one being read, one in use, and the one before that. */
export const RING_CHUNKS = 3;
/** For stored bytes, which grow several times when they are decompressed. */
const LENT_CHUNK_SIZE = 0x80000;
const MOST_SPARE = 4;

/** All archives share these, so that one which is merely open holds none. */
const spare: Uint8Array[] = [];

export function newRing(chunkSize: number): Uint8Array {
  return new Uint8Array(RING_CHUNKS * chunkSize);
}

/** Lends `read` a ring. Whoever gets bytes from it must be `borrowing`. */
export function* withRing<T>(read: (ring: Uint8Array) => Steps<T>): Steps<T> {
  const ring = spare.pop() ?? newRing(LENT_CHUNK_SIZE);
  const result = yield* read(ring);
  // Only now, since after a failure or an early end a source may still be filling it.
  if (spare.length < MOST_SPARE) spare.push(ring);
  return result;
}
