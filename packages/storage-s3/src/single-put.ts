import { PutObjectCommand } from '@aws-sdk/client-s3';
import type { Attributes } from './attributes.js';
import { payloadOf, uploadPatience } from './payload.js';
import { accessTo, type ObjectAddress } from './place.js';
import type { Publication } from './publish.js';
import { required, send } from './request.js';
import type { Scope } from './scope.js';
import { readRange, type StoredObject } from './stored-object.js';

/** The request that stores a small object whole. */
export async function singlePut(
  place: ObjectAddress,
  scope: Scope,
  attributes: Attributes,
  bytes: Uint8Array,
  old: StoredObject | undefined,
): Promise<Publication> {
  const payload = await payloadOf(place, bytes);
  return {
    send: (conditions, beforeRepeat) =>
      send(place, scope, {
        command: () => new PutObjectCommand({ ...accessTo(place), ...attributes, ...conditions, ...payload }),
        read: ({ ETag }) => required(ETag, 'ETag'),
        patience: uploadPatience(bytes),
        beforeRepeat,
      }),
    // In a bucket that keeps versions, Ceph 16 holds the condition against the version being made.
    mayRefuseWrongly: old?.versionId !== undefined,
    // By content, since the tag of an encrypted object cannot be foreseen.
    async made(object) {
      if (object.size !== bytes.length) return false;
      const stored = object.size > 0 ? await readRange(object, scope, 0, object.size) : bytes;
      return stored.every((byte, at) => byte === bytes[at]);
    },
  };
}
