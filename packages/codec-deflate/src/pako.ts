// pako's low-level calls leave its classes out of a bundle, and let a bomb be inflated a piece at a time.
import type { Codec } from '@zipwright/core';
import { ZStream, zlibDeflate, zlibDeflateInit2, zlibInflate, zlibInflateInit2 } from 'pako';
import { flags, settingsOf } from './settings.js';

const OUTPUT_SIZE = 65536;
const DEFLATED = 8;
const NO_FLUSH = 0;
const FINISH = 4;
const STREAM_END = 1;
const NO_PROGRESS = -5;

async function* drive(
  input: AsyncIterable<Uint8Array>,
  signal: AbortSignal | undefined,
  start: (stream: ZStream) => void,
  step: typeof zlibInflate,
): AsyncGenerator<Uint8Array> {
  const stream = new ZStream();
  start(stream);
  stream.output = new Uint8Array(OUTPUT_SIZE);

  /** Returns whether the deflate stream has ended. */
  function* feed(chunk: Uint8Array, flush: typeof NO_FLUSH | typeof FINISH): Generator<Uint8Array, boolean> {
    stream.input = chunk;
    stream.next_in = 0;
    stream.avail_in = chunk.length;
    do {
      signal?.throwIfAborted();
      stream.next_out = 0;
      stream.avail_out = OUTPUT_SIZE;
      const status = step(stream, flush);
      if (status < 0 && status !== NO_PROGRESS) throw new Error(stream.msg);
      if (stream.next_out) yield stream.output.slice(0, stream.next_out);
      if (status === STREAM_END) return true;
    } while (!stream.avail_out);
    return false;
  }

  for await (const chunk of input) if (yield* feed(chunk, NO_FLUSH)) return;
  if (!(yield* feed(new Uint8Array(), FINISH))) throw new Error('unexpected end of file');
}

/**
 * Deflate (method 8), on `node:zlib` where the `node` export condition applies and on pako elsewhere.
 *
 * @remarks
 * The default level is 6. `codecOptions` takes zlib's `strategy` (0 to 4), `windowBits` (9 to 15)
 * and `memLevel` (1 to 9); a value out of range is a `RangeError`.
 */
export function deflate(): Codec {
  return {
    method: 8,
    name: 'deflate',
    stopsAtEnd: true,
    flags,
    compress(input, context) {
      const { level, windowBits, memLevel, strategy } = settingsOf(context);
      return drive(
        input,
        context.signal,
        (stream) => zlibDeflateInit2(stream, level, DEFLATED, -windowBits, memLevel, strategy as 0),
        zlibDeflate,
      );
    },
    decompress: (input, { signal }) =>
      drive(input, signal, (stream) => zlibInflateInit2(stream, -15), zlibInflate),
  };
}
