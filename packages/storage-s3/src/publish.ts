// The one request that replaces the object, and what guards it against rivals.
import { type BeginOptions, ZipError } from '@zipwright/core';
import { conflict, isRefusal, statusOf } from './failures.js';
import { fault, type ObjectAddress } from './place.js';
import type { Scope } from './scope.js';
import { isSameTag, lookUp, lookUpIfAllowed, type StoredObject, unquoted } from './stored-object.js';

interface Conditions {
  readonly IfMatch?: string;
  readonly IfNoneMatch?: string;
}

/** A `PUT`, or the completion of a multipart upload. */
export interface Publication {
  /** Gives the new object's tag. */
  send(conditions: Conditions, beforeRepeat: () => Promise<void>): Promise<string>;
  /** Whether the server may refuse every condition on this request, though the version is right. */
  readonly mayRefuseWrongly?: boolean;
  /** Takes a key that cannot be looked at, for a request whose condition the server may ignore. */
  readonly reserve?: () => Promise<void>;
  /** Whether an object is the one that this request makes, or `undefined` if that cannot be told. */
  made(object: StoredObject): Promise<boolean | undefined>;
}

const LOST_RACE = [409, 412, 'PreconditionFailed', 'ConditionalRequestConflict', 'NoSuchKey'];

type Version = BeginOptions['ifVersion'];

/** Fails with `CONFLICT` unless the object is in the state on which a write builds, and gives that state. */
export async function checkVersion(
  place: ObjectAddress,
  scope: Scope,
  expected: Version,
): ReturnType<typeof lookUpIfAllowed> {
  if (expected === undefined) return undefined;
  const object = await (expected === null ? lookUpIfAllowed : lookUp)(place, scope);
  if (object === 'hidden') return object;
  if (expected === null && object) throw fault(place, 'CONFLICT', 'exists already', { actual: object.tag });
  if (expected !== null && !(object && isSameTag(object.tag, expected))) {
    throw conflict(place, { expected, actual: object?.tag });
  }
  return object;
}

/** The spellings of a condition, in the order in which to try them. Ceph refuses a tag that has its quotes. */
function spellings(expected: Version, { mayRefuseWrongly }: Publication): Conditions[] {
  if (expected === undefined) return [{}];
  if (expected === null) return [{ IfNoneMatch: '*' }];
  const tag = unquoted(expected);
  return [{ IfMatch: tag }, { IfMatch: `"${tag}"` }, ...(mayRefuseWrongly ? [{}] : [])];
}

/** The tag of the stored object, if it is the publication's own. */
async function ownTag(
  place: ObjectAddress,
  scope: Scope,
  publication: Publication,
  expected: Version,
  cause: unknown,
): Promise<string | undefined> {
  try {
    const object = await lookUp(place, scope);
    if (!object) return undefined;
    const isOwn = await publication.made(object);
    if (isOwn) return object.tag;
    if (isOwn === false || (expected && isSameTag(object.tag, expected))) return undefined;
  } catch {
    scope.throwIfEnded();
  }
  const { code, message } = cause as ZipError;
  // A conflict would have the caller make its changes a second time.
  if (code === 'CONFLICT' || isRefusal(cause, 'NoSuchUpload', ...LOST_RACE)) {
    throw fault(
      place,
      'IO_ERROR',
      'has changed, but the reply to the write was lost. The write may have landed',
      { cause },
    );
  }
  throw new ZipError(code, `${message}. The write may have landed all the same`, { cause });
}

/**
 * Sends the publication under a condition, and gives the new tag. Some servers ignore conditions, so
 * `check` runs just before each time that it is sent. It tells whether the key, which must be free, is hidden.
 */
export async function publish(
  place: ObjectAddress,
  scope: Scope,
  publication: Publication,
  expected: Version,
  check: () => Promise<boolean>,
): Promise<string> {
  let untried = spellings(expected, publication);
  for (;;) {
    const conditions = untried.shift() as Conditions;
    let repeated = false;
    const isHidden = await check();
    if (isHidden && publication.reserve) {
      await publication.reserve();
      return publish(place, scope, { ...publication, reserve: undefined }, undefined, check);
    }
    try {
      return await publication.send(conditions, async () => {
        repeated = true;
        await check();
      });
    } catch (error) {
      scope.throwIfEnded();
      // A write whose reply got lost makes its own repeat look like a conflict.
      const status = statusOf(error) ?? 0;
      const isUnsupported = isRefusal(error, 501, 'NotImplemented');
      const mayHaveLanded = repeated || !(isUnsupported || (status >= 300 && status < 500));
      const tag = mayHaveLanded && (await ownTag(place, scope, publication, expected, error));
      if (tag) return tag;
      // The next round's check tells a rival from a condition that the server has misread.
      if (untried.length > 0 && isRefusal(error, 412, 'PreconditionFailed', 'InvalidArgument')) continue;
      if (isUnsupported && isHidden) {
        const predicate = 'may exist: looking is denied, and the server takes no condition on a write';
        const advice = 'Allow s3:GetObject and s3:ListBucket, or allow the object to be replaced.';
        throw fault(place, 'IO_ERROR', predicate, { cause: error, remedy: { kind: 'look', advice } });
      }
      if (isUnsupported && (conditions.IfMatch || conditions.IfNoneMatch)) untried = [{}];
      else
        throw expected !== undefined && isRefusal(error, ...LOST_RACE)
          ? expected === null
            ? fault(place, 'CONFLICT', 'exists already', { cause: error })
            : conflict(place, { cause: error })
          : error;
    }
  }
}
