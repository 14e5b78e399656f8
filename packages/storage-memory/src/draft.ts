import type { Steps } from '@zipwright/core/plugin';

/** Bytes being written. Patches wait for the final copy, since the chunks belong to whoever wrote them. */
export interface PendingBytes {
  readonly chunks: Uint8Array[];
  readonly patches: [offset: number, bytes: Uint8Array][];
}

/** The most that is copied between two turns of the event loop. */
const STEP = 0x100000;

/** Copies a draft into one new array. */
export function* assemble({ chunks, patches }: PendingBytes): Steps<Uint8Array> {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    for (let from = 0; from < chunk.length; from += STEP) {
      whole.set(chunk.subarray(from, from + STEP), at + from);
      yield;
    }
    at += chunk.length;
  }
  for (const [offset, bytes] of patches) whole.set(bytes, offset);
  return whole;
}
