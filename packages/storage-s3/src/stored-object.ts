// Looking at an object, and reading one version of it.
import {
  GetObjectCommand,
  type GetObjectOutput,
  HeadObjectCommand,
  type HeadObjectOutput,
} from '@aws-sdk/client-s3';
import { changed, isRefusal } from './failures.js';
import { accessTo, fault, type Place } from './place.js';
import { type Exchange, required, send } from './request.js';
import type { Scope } from './scope.js';

/** Covers the longest end record with its comment, and the directory of about a thousand entries. */
const TAIL_SIZE = 1 << 17;
const SECOND = 1000;

/** One version of an object. */
export interface StoredObject {
  readonly place: Place;
  readonly size: number;
  /** The `ETag`, as the server spells it. */
  readonly tag: string;
  /** The time of the write, in whole seconds. */
  readonly modified: number | undefined;
  /** Present in a bucket that keeps versions. */
  readonly versionId: string | undefined;
  /** From this value of `performance.now()` on, any new write gets another `modified`. */
  readonly settledAt: number;
  /** The last bytes, as far as they are at hand. */
  readonly tail: Uint8Array;
}

export function unquoted(tag: string): string {
  return tag.replace(/^(?:W\/)?"(.*)"$/, '$1');
}

/** Servers differ in whether they quote a tag, even from one request to another. */
export function isSameTag(one: string, other: string): boolean {
  return unquoted(one) === unquoted(other);
}

function describe(place: Place, size: number, output: HeadObjectOutput, { headers }: Exchange): StoredObject {
  const modified = output.LastModified?.getTime();
  const isFresh =
    modified !== undefined && modified + SECOND > (Date.parse(headers.date ?? '') || Date.now());
  return {
    place,
    size,
    tag: required(output.ETag, 'ETag'),
    modified,
    versionId: output.VersionId === 'null' ? undefined : output.VersionId || undefined,
    settledAt: isFresh ? performance.now() + SECOND : 0,
    tail: new Uint8Array(),
  };
}

/** Where a reply's bytes lie. One without a `Content-Range` holds the whole object. */
function extentOf({ ContentRange, ContentLength }: GetObjectOutput): { start: number; size: number } {
  const [, start = 0, size = required(ContentLength, 'length')] =
    /(\d+)-\d+\/(\d+)$/.exec(ContentRange ?? '') ?? [];
  return { start: Number(start), size: Number(size) };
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

async function readBody(
  place: Place,
  output: GetObjectOutput,
  [start, end]: [number, number],
  exchange: Exchange,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  const wrongRange = (): Error =>
    fault(place, 'IO_ERROR', 'was served in another range than the one asked for', {
      expected: `${start}-${end - 1}`,
      actual: output.ContentRange,
    });
  if (extentOf(output).start !== start) throw wrongRange();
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

/** The object's present version with its headers, or nothing if there is none. */
export async function lookUp(
  place: Place,
  scope: Scope,
): Promise<(StoredObject & { readonly headers: HeadObjectOutput }) | undefined> {
  try {
    return await send(place, scope, {
      command: () => new HeadObjectCommand(accessTo(place)),
      read: (headers, exchange) => ({
        ...describe(place, required(headers.ContentLength, 'length'), headers, exchange),
        // Older SDKs overlook the count.
        headers: { ...headers, TagCount: Number(exchange.headers['x-amz-tagging-count'] ?? 0) },
      }),
    });
  } catch (error) {
    scope.throwIfEnded();
    if (isRefusal(error, 404)) return undefined;
    throw error;
  }
}

/** The object's present version with its last bytes, in one request. */
export async function openObject(place: Place, scope: Scope): Promise<StoredObject> {
  try {
    return await send(place, scope, {
      command: () => new GetObjectCommand({ ...accessTo(place), Range: `bytes=-${TAIL_SIZE}` }),
      async read(output, exchange) {
        const { size } = extentOf(output);
        const object = describe(place, size, output, exchange);
        return {
          ...object,
          tail: await readBody(place, output, [Math.max(0, size - TAIL_SIZE), size], exchange),
        };
      },
    });
  } catch (error) {
    // An empty object has no last bytes.
    if (!isRefusal(error, 416)) throw error;
    const object = await lookUp(place, scope);
    if (!object) throw fault(place, 'NOT_FOUND', 'does not exist');
    return object;
  }
}

/** The bytes from `start` up to `end` of this very version, or `SOURCE_CHANGED`. */
export async function readRange(
  object: StoredObject,
  scope: Scope,
  start: number,
  end: number,
): Promise<Uint8Array> {
  const { place, tag } = object;
  try {
    return await send(place, scope, {
      command: () =>
        new GetObjectCommand({ ...accessTo(place), Range: `bytes=${start}-${end - 1}`, IfMatch: tag }),
      read(output, exchange) {
        // The server may have ignored the condition.
        const actual = required(output.ETag, 'ETag');
        if (!isSameTag(actual, tag)) throw changed(place, { expected: tag, actual });
        return readBody(place, output, [start, end], exchange);
      },
    });
  } catch (error) {
    scope.throwIfEnded();
    throw isRefusal(error, 404, 412, 416) ? changed(place, { cause: error }) : error;
  }
}
