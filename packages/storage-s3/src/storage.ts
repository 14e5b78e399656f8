import type { Storage } from '@zipwright/core';
import { warnOfUnknownOptions } from '@zipwright/core/plugin';
import { chosenAttributes } from './attributes.js';
import { changed } from './failures.js';
import { placeFrom, type S3Options } from './options.js';
import type { ObjectAddress } from './place.js';
import { Scope } from './scope.js';
import { sourceOf } from './source.js';
import { isSameTag, openObject } from './stored-object.js';
import { ObjectTransaction, type Written } from './transaction.js';

/** A mark on the storage itself survives a wrapper that copies it, and another copy of this package. */
const ADDRESS: unique symbol = /* @__PURE__ */ Symbol.for('zipwright.s3.address');

/** The object that a storage writes, if this package made it. */
export function addressBehind(
  storage: Storage | undefined,
): Pick<ObjectAddress, 'bucket' | 'key'> | undefined {
  return storage && Reflect.get(storage, ADDRESS);
}

/**
 * A storage for one object in Amazon S3 or a compatible store. It reads by range, writes without a
 * temporary file, and has the server copy the bytes that an edit keeps. It is also an input for `add`.
 */
export function s3(options: S3Options): Storage {
  const place = placeFrom(options);
  warnOfUnknownOptions(options);
  const attributes = chosenAttributes(options);
  /** The writes under way, each with the version on which it builds. */
  const writes = new Map<ObjectTransaction, unknown>();
  /** An editor opens its archive again after a commit. This spares it the download of the directory. */
  let lastWritten: Written | undefined;

  const { etag, versionId } = options;

  const storage: Storage = {
    canKeep: true,

    async open({ signal } = {}) {
      signal?.throwIfAborted();
      const written = lastWritten;
      lastWritten = undefined;
      const scope = new Scope();
      const object = await scope.run(signal, () => openObject(place, scope));
      if (etag && !isSameTag(etag, object.tag)) throw changed(place, { expected: etag, actual: object.tag });
      const isKnown =
        written && isSameTag(written.tag, object.tag) && written.tail.length > object.tail.length;
      const isEdited = (): boolean => [...writes.values()].includes(object.tag);
      return sourceOf(isKnown ? { ...object, tail: written.tail } : object, isEdited);
    },

    async begin(start) {
      start.signal?.throwIfAborted();
      const transaction: ObjectTransaction = new ObjectTransaction(place, start, (written) => {
        writes.delete(transaction);
        lastWritten = written;
      });
      writes.set(transaction, start.ifVersion);
      await transaction.start(start.keep, attributes).catch(async (error) => {
        await transaction.abort();
        throw error;
      });
      return transaction;
    },
  };
  if (etag || versionId) return { open: storage.open };
  return Object.assign(storage, { [ADDRESS]: { bucket: place.bucket, key: place.key } });
}
