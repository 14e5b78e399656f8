import { CHUNK_SIZE, concat, pack } from '../base/bytes.js';
import { type Chunks, chunksOf, collect } from '../base/chunks.js';
import { readExact } from '../base/source.js';
import { METHOD_DEFLATE, METHOD_STORE } from '../format/constants.js';
import { missingCodec } from '../format/methods.js';
import type { Codec, CompressContext } from '../plugins/codec.js';
import type { Source } from '../plugins/storage.js';
import type { Content } from './content.js';
import { checkInteger } from './draft.js';
import type { EntryFormat } from './options.js';

export type Compressor = Codec & Required<Pick<Codec, 'compress'>>;

/** `undefined` means storing. */
export function chooseCodec(
  name: string,
  { method, level }: EntryFormat,
  codecs: readonly Codec[],
): Compressor | undefined {
  checkInteger(level, 'level', 9);
  if (method === METHOD_STORE || method === 'store' || level === 0) return;
  const codec = codecs.find(
    (codec) => codec.compress && [undefined, codec.method, codec.name].includes(method),
  );
  if (!codec && method !== undefined) throw missingCodec(method, 'writes', name);
  return codec as Compressor | undefined;
}

export function compressWhole(
  bytes: Uint8Array,
  codec: Compressor,
  context: CompressContext,
): Uint8Array | Promise<Uint8Array> {
  return codec.compressBytes?.(bytes, context) ?? collect(codec.compress(chunksOf(bytes), context));
}

const SAMPLE_SIZE = 0x8000;
const MOST_SAMPLES = 128;
/** How much of a stream is held back to learn whether all of it is incompressible. */
const LOOK_AHEAD = 0x1000000;

/** Whether large content seems to shrink. The first sample usually settles it. */
export async function shrinks(
  content: Content,
  codec: Compressor,
  context: CompressContext,
): Promise<boolean> {
  const sampleShrinks = async (source: Source, at: number, length: number): Promise<boolean> => {
    const sample = await readExact(source, at, Math.min(length, source.size - at));
    const compressed = await compressWhole(sample, codec, { ...context, size: sample.length });
    return compressed.length < sample.length * 0.99;
  };
  if (await sampleShrinks((await content.peek(0)).source, 0, SAMPLE_SIZE)) return true;
  const { source, complete } = await content.peek(LOOK_AHEAD);
  // The rest of a long stream is unknown, and compressing in vain costs less than storing in error.
  if (!complete) return true;
  const step = Math.max(4 * SAMPLE_SIZE, Math.ceil(source.size / MOST_SAMPLES));
  for (let at = source.size - SAMPLE_SIZE; at > 0; at -= step) {
    if (await sampleShrinks(source, at, SAMPLE_SIZE)) return true;
  }
  // Repeats that lie far apart show only in a long sample.
  return sampleShrinks(source, 0, CHUNK_SIZE);
}

const BLOCK_SIZE = 0xffff;

export function framedSize(size: number): number {
  return size + 5 * (Math.floor(size / BLOCK_SIZE) + 1);
}

/**
 * Deflate at level 0 (RFC 1951, 3.2.4), for stored data that needs a descriptor: Java and LibreOffice
 * refuse that pair. Fixed blocks make the length predictable.
 */
export const framing: Compressor = {
  method: METHOD_DEFLATE,
  name: 'deflate',
  async *compress(input: Chunks) {
    let parts: Uint8Array[] = [];
    let length = 0;
    const block = (last: number): Uint8Array => concat([pack('122', [last, length, ~length]), ...parts]);
    for await (let chunk of input) {
      while (length + chunk.length >= BLOCK_SIZE) {
        parts.push(chunk.subarray(0, BLOCK_SIZE - length));
        chunk = chunk.subarray(BLOCK_SIZE - length);
        length = BLOCK_SIZE;
        yield block(0);
        parts = [];
        length = 0;
      }
      parts.push(chunk);
      length += chunk.length;
    }
    yield block(1);
  },
};
