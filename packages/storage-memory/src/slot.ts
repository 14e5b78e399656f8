import { type Storage, ZipError } from '@zipwright/core';
import { type Content, openContent, versionOf } from './content.js';
import { assemble, type Draft } from './draft.js';

/** A storage over one value, wherever `get` and `set` keep it. */
export function slot(
  name: string,
  get: () => Content | undefined,
  set: (bytes: Uint8Array) => void,
): Storage {
  return {
    canKeep: true,
    open: async () => openContent(get(), name),
    async begin({ keep, ifVersion }) {
      const base = get();
      const checkVersion = (): void => {
        const current = get();
        const expected = ifVersion === undefined || ifVersion === (current ? versionOf(current) : null);
        if (!expected || (keep && current !== base)) {
          throw new ZipError('CONFLICT', 'Another writer has changed the archive');
        }
      };
      checkVersion();
      const kept = keep && base ? await openContent(base, name).read(0, keep) : new Uint8Array();
      if (kept.length !== keep) throw new RangeError(`There are no ${keep} bytes to keep.`);
      let draft: Draft | undefined = { chunks: [kept], patches: [] };
      const active = (): Draft => {
        if (!draft) throw new TypeError('The transaction has ended.');
        return draft;
      };
      return {
        async write(bytes) {
          active().chunks.push(bytes);
        },
        async patch(offset, bytes) {
          active().patches.push([offset, bytes]);
        },
        async commit() {
          const written = active();
          checkVersion();
          set(assemble(written));
          draft = undefined;
        },
        async abort() {
          draft = undefined;
        },
      };
    },
  };
}
