import type { Storage } from '@zipwright/core';

/** A read-only storage of the given parts in order. A number stands for that many zeros. */
export function sparse(parts: readonly (Uint8Array | number)[]): Storage {
  const pieces: [number, Uint8Array][] = [];
  let size = 0;
  for (const part of parts) {
    if (typeof part !== 'number') pieces.push([size, part]);
    size += typeof part === 'number' ? part : part.length;
  }
  const zeros = new Uint8Array(1 << 20);
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    const touched = pieces.filter(([at, piece]) => at < offset + length && at + piece.length > offset);
    if (touched.length === 0 && length <= zeros.length) return zeros.subarray(0, length);
    const bytes = new Uint8Array(length);
    for (const [at, piece] of touched) {
      bytes.set(piece.subarray(Math.max(offset - at, 0), offset + length - at), Math.max(at - offset, 0));
    }
    return bytes;
  };
  return { open: async () => ({ size, read, close: async () => {} }) };
}
