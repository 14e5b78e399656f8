import { createCipheriv, createHash } from 'node:crypto';

/** Incompressible bytes that depend on the seed alone. */
export function noise(length: number, seed = 1): Uint8Array {
  const key = createHash('md5').update(String(seed)).digest();
  return new Uint8Array(createCipheriv('aes-128-ctr', key, key).update(new Uint8Array(length)));
}

/** Compressible, text-like bytes that depend on the seed alone. */
export function prose(length: number, seed = 1): Uint8Array {
  const words = 'the of entry archive header volume a stream size local central to and\n'.split(' ');
  const picks = noise(Math.ceil(length / 2), seed);
  const text = Array.from(picks, (pick) => words[pick % words.length]).join(' ');
  return new TextEncoder().encode(text).slice(0, length);
}

export function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export async function* inChunks(bytes: Uint8Array, size: number): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return new Uint8Array(Buffer.concat(parts));
}
