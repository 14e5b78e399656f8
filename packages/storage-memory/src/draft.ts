/** Bytes being written. Patches wait for the final copy, since the chunks belong to whoever wrote them. */
export interface Draft {
  readonly chunks: Uint8Array[];
  readonly patches: [offset: number, bytes: Uint8Array][];
}

/** Copies a draft into one new array. */
export function assemble({ chunks, patches }: Draft): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  for (const [offset, bytes] of patches) whole.set(bytes, offset);
  return whole;
}
