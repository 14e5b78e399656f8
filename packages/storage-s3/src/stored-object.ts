// Looking at an object, and reading one version of it.

import {
  GetObjectCommand,
  HeadObjectCommand,
  type HeadObjectOutput,
  type HeadObjectRequest,
} from '@aws-sdk/client-s3';
import { extentOf, readBody } from './body.js';
import { changed, hasLostAccess, isRefusal } from './failures.js';
import { accessTo, fault, type ObjectAddress } from './place.js';
import { type Exchange, required, send } from './request.js';
import type { Scope } from './scope.js';
import { throttled } from './throttle.js';

/** Covers the longest end record with its comment, and the directory of about a thousand entries. */
const TAIL_SIZE = 1 << 17;
const SECOND = 1000;

/** One version of an object. */
export interface StoredObject {
  readonly place: ObjectAddress;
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

function readingOf(place: ObjectAddress): HeadObjectRequest {
  return { ...accessTo(place), VersionId: place.versionId };
}

function describe(
  place: ObjectAddress,
  size: number,
  output: HeadObjectOutput,
  { headers }: Exchange,
): StoredObject {
  const modified = output.LastModified?.getTime();
  const isFresh =
    modified !== undefined && modified + SECOND > (Date.parse(headers.date ?? '') || Date.now());
  return {
    place,
    size,
    tag: required(output.ETag, 'ETag'),
    modified,
    versionId: place.versionId ?? (output.VersionId === 'null' ? undefined : output.VersionId || undefined),
    settledAt: isFresh ? performance.now() + SECOND : 0,
    tail: new Uint8Array(),
  };
}

/** The object's present version with its headers, or nothing if there is none. */
export async function lookUp(
  place: ObjectAddress,
  scope: Scope,
): Promise<(StoredObject & { readonly headers: HeadObjectOutput }) | undefined> {
  try {
    return await send(place, scope, {
      command: () => new HeadObjectCommand(readingOf(place)),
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

/** Who may write but not list is denied an absent object. So a key that is `hidden` may be free or taken. */
export function lookUpIfAllowed(
  place: ObjectAddress,
  scope: Scope,
): Promise<Awaited<ReturnType<typeof lookUp>> | 'hidden'> {
  return lookUp(place, scope).catch((error) => {
    scope.throwIfEnded();
    if (isRefusal(error, 400, 403) && !hasLostAccess(error)) return 'hidden' as const;
    throw error;
  });
}

/** The object's present version with its last bytes, in one request if the reply shows where they lie. */
export async function openObject(place: ObjectAddress, scope: Scope): Promise<StoredObject> {
  let seen: StoredObject | undefined;
  try {
    const opened = await send(place, scope, {
      command: () => new GetObjectCommand({ ...readingOf(place), Range: `bytes=-${TAIL_SIZE}` }),
      async read(output, exchange) {
        const extent = extentOf(output);
        const size = extent?.size ?? extent?.end ?? required(output.ContentLength, 'length');
        const object = describe(place, size, output, exchange);
        const start = Math.max(0, object.size - TAIL_SIZE);
        const tail = await readBody(place, output, [start, object.size], exchange);
        return {
          object: { ...object, tail },
          isSized: extent?.size !== undefined && !output.ContentEncoding,
        };
      },
    });
    if (opened.isSized) return opened.object;
    seen = opened.object;
  } catch (error) {
    // An empty object has no last bytes.
    if (!isRefusal(error, 416)) throw error;
  }
  // The length of a reply says nothing of the object: CORS may hide `Content-Range`, and a proxy may drop it.
  const object = await lookUp(place, scope);
  if (!object) throw fault(place, 'NOT_FOUND', 'does not exist');
  if (!seen) return object;
  // A proxy that encodes a reply weakens its tag, so the spelling counts here.
  if (seen.tag !== object.tag) throw changed(place, { expected: seen.tag, actual: object.tag });
  if (seen.tail.length === Math.min(object.size, TAIL_SIZE)) return { ...object, tail: seen.tail };
  const predicate = 'was served with a length that does not fit its size; let Content-Range through';
  throw fault(place, 'IO_ERROR', predicate, { expected: object.size, actual: seen.tail.length });
}

/** The bytes from `start` up to `end` of this very version, or `SOURCE_CHANGED`. */
export async function readRange(
  object: Pick<StoredObject, 'place' | 'tag' | 'size'>,
  scope: Scope,
  start: number,
  end: number,
): Promise<Uint8Array> {
  const { place, tag } = object;
  const read = (): Promise<Uint8Array> =>
    send(place, scope, {
      command: () =>
        new GetObjectCommand({ ...readingOf(place), Range: `bytes=${start}-${end - 1}`, IfMatch: tag }),
      read(output, exchange) {
        // The server may have ignored the condition.
        const actual = required(output.ETag, 'ETag');
        if (!isSameTag(actual, tag)) throw changed(place, { expected: tag, actual });
        const size = extentOf(output)?.size ?? object.size;
        if (size !== object.size) throw changed(place, { expected: object.size, actual: size });
        return readBody(place, output, [start, end], exchange);
      },
    });
  try {
    return await scope.race(throttled(place.client, read));
  } catch (error) {
    scope.throwIfEnded();
    throw isRefusal(error, 404, 412, 416) ? changed(place, { cause: error }) : error;
  }
}
