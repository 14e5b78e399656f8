// The body of a reply to a `GET`, held against the range that was asked for.
import type { GetObjectCommandOutput } from '@aws-sdk/client-s3';
import { fault, type ObjectAddress } from './place.js';
import { type Exchange, required } from './request.js';

interface Extent {
  readonly start: number;
  readonly end: number;
  /** The size of the whole object. */
  readonly size: number | undefined;
}

/** Where a reply says that its bytes lie. */
export function extentOf({ ContentRange = '' }: GetObjectCommandOutput): Extent | undefined {
  const match = /(\d+)-(\d+)\/(\d+|\*)$/.exec(ContentRange);
  if (!match) return undefined;
  const [, first, last, size] = match;
  return { start: Number(first), end: Number(last) + 1, size: size === '*' ? undefined : Number(size) };
}

/** The body is a Node stream or a web stream, of which Safari cannot iterate the second. */
async function* chunksOf(body: unknown): AsyncGenerator<Uint8Array> {
  const stream = body as AsyncIterable<Uint8Array> & { transformToWebStream(): ReadableStream<Uint8Array> };
  if (Symbol.asyncIterator in stream) return yield* stream;
  const reader = (stream as { transformToWebStream(): ReadableStream<Uint8Array> })
    .transformToWebStream()
    .getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

/** The bytes from `start` up to `end`, which must be all that the reply holds. */
export async function readBody(
  place: ObjectAddress,
  output: GetObjectCommandOutput,
  [start, end]: [number, number],
  exchange: Exchange,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  const wrongRange = (): Error =>
    fault(place, 'IO_ERROR', 'was served in another range or encoding than the one asked for', {
      expected: `${start}-${end - 1}`,
      actual: output.ContentRange,
    });
  // Where `Content-Range` is hidden, the status still tells a range from the object's start.
  const sentFrom = extentOf(output)?.start ?? (output.$metadata.httpStatusCode === 206 ? start : 0);
  if (sentFrom !== start) throw wrongRange();
  let filled = 0;
  for await (const chunk of chunksOf(required(output.Body, 'body'))) {
    exchange.heard();
    if (filled + chunk.length > bytes.length) throw wrongRange();
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < bytes.length) throw new Error(`the reply ended after ${filled} of ${bytes.length} bytes`);
  return bytes;
}
