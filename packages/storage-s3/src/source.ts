import { type Source, ZipError } from '@zipwright/core';
import { cacheRanges } from '@zipwright/core/plugin';
import { afterSuccess, conflict } from './failures.js';
import { noteOpen } from './open-objects.js';
import { fault } from './place.js';
import { Scope } from './scope.js';
import { readRange, type StoredObject } from './stored-object.js';

const objects = /* @__PURE__ */ new WeakMap<Source, StoredObject>();

/** The object that a source reads, if this package opened it. */
export function objectBehind(source: Source): StoredObject | undefined {
  return objects.get(source);
}

/** `isEdited` tells whether a commit builds on this version just now, to which a change is a conflict. */
export function sourceOf(object: StoredObject, isEdited: () => boolean): Source {
  const { place, size, tag, tail } = object;
  const scope = new Scope();
  let isOutdated = false;
  let hasBeenRead = tail.length > 0;
  const noteClosed = noteOpen(object);
  const requests: Source = {
    size,
    version: tag,
    async read(offset, length) {
      try {
        const bytes = await readRange(object, scope, offset, offset + length);
        hasBeenRead = true;
        return bytes;
      } catch (error) {
        if (!(error instanceof ZipError)) throw error;
        if (error.code !== 'SOURCE_CHANGED') throw hasBeenRead ? afterSuccess(place, error) : error;
        isOutdated = true;
        throw isEdited() ? conflict(place, { cause: error }) : error;
      }
    },
    // Makes core open the archive anew when a commit lands between the tail and the directory.
    disturbed: async () => isOutdated,
    async close() {
      noteClosed();
      scope.end(fault(place, 'CANCELLED', 'was closed'));
    },
  };
  const source = cacheRanges(requests, tail, place.concurrency);
  objects.set(source, object);
  return source;
}
