// pako's low-level calls leave its classes out of a bundle. Inflating uses the decoder that Deflate64
// needs anyway: pako's would add 2.5 KB to a bundle that has 30 KB in all.
import type { Codec } from '@zipwright/core';
import { ZStream, zlibDeflate, zlibDeflateInit2 } from 'pako';
import { inflate } from './inflater/inflate.js';
import { flags, settingsOf } from './settings.js';

const OUTPUT_SIZE = 65536;
const DEFLATED = 8;
const NO_FLUSH = 0;
const FINISH = 4;

async function* drive(
  stream: ZStream,
  input: AsyncIterable<Uint8Array>,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  stream.output = new Uint8Array(OUTPUT_SIZE);

  function* feed(chunk: Uint8Array, flush: typeof NO_FLUSH | typeof FINISH): Generator<Uint8Array> {
    stream.input = chunk;
    stream.next_in = 0;
    stream.avail_in = chunk.length;
    do {
      signal?.throwIfAborted();
      stream.next_out = 0;
      stream.avail_out = OUTPUT_SIZE;
      // With valid settings its only complaint is a call that had nothing to do.
      zlibDeflate(stream, flush);
      if (stream.next_out) yield stream.output.slice(0, stream.next_out);
    } while (!stream.avail_out);
  }

  for await (const chunk of input) yield* feed(chunk, NO_FLUSH);
  yield* feed(new Uint8Array(), FINISH);
}

/**
 * Deflate (method 8), on `node:zlib` where the `node` export condition applies and on pako elsewhere.
 *
 * @remarks
 * The default level is 6, or on Node 5 for text, which is as small as `zip` makes it.
 * `codecOptions` takes zlib's `strategy` (0 to 4), `windowBits` (9 to 15)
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
      const stream = new ZStream();
      zlibDeflateInit2(stream, level, DEFLATED, -windowBits, memLevel, strategy as 0);
      return drive(stream, input, context.signal);
    },
    decompress: (input, { signal }) => inflate(input, 'deflate', signal),
  };
}
