import { type Format, Inflater } from './inflater.js';

/** Pulls a chunk only when it cannot go on without one, and returns at the end mark. */
export async function* inflate(
  input: AsyncIterable<Uint8Array>,
  format: Format,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const inflater = new Inflater(format);
  for await (const chunk of input) {
    for (let at = 0; at < chunk.length; ) {
      at += inflater.input.append(chunk.subarray(at));
      for (;;) {
        signal?.throwIfAborted();
        const output = inflater.next();
        if (output.length === 0) break;
        yield output;
      }
      if (inflater.ended) return;
    }
  }
  throw new Error('unexpected end of file');
}
