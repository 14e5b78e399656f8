import { type BeginOptions, type Storage, ZipError } from '@zipwright/core';
import { runSteps, runStepsSync, type Steps } from '@zipwright/core/plugin';
import { openContent, openContentSync, type StoredBytes, versionOf } from './content.js';
import { assemble, type PendingBytes } from './draft.js';

/** A storage over one value, wherever `get` and `set` keep it. */
export function slot(
  name: string,
  get: () => StoredBytes | undefined,
  set: (bytes: Uint8Array) => void,
): Storage {
  /** `kept` holds the first `keep` bytes of `base`. */
  const transaction = (
    { keep, ifVersion }: BeginOptions,
    base: StoredBytes | undefined,
    kept: Uint8Array,
  ) => {
    const checkVersion = (): void => {
      const current = get();
      const expected = ifVersion === undefined || ifVersion === (current ? versionOf(current) : null);
      if (!expected || (keep && current !== base))
        throw new ZipError('CONFLICT', 'Another writer has changed the archive');
    };
    checkVersion();
    if (kept.length !== keep) throw new RangeError(`There are no ${keep} bytes to keep.`);
    let draft: PendingBytes | undefined = { chunks: [kept], patches: [] };
    const active = (): PendingBytes => {
      if (!draft) throw new TypeError('The transaction has ended.');
      return draft;
    };
    return {
      write: (bytes: Uint8Array) => void active().chunks.push(bytes),
      patch: (offset: number, bytes: Uint8Array) => void active().patches.push([offset, bytes]),
      *commit(): Steps {
        const whole = yield* assemble(active());
        // Only now, since a rival may have committed meanwhile.
        checkVersion();
        set(whole);
        draft = undefined;
      },
      abort() {
        draft = undefined;
      },
    };
  };
  return {
    canKeep: true,
    open: async () => openContent(get(), name),
    openSync: () => openContentSync(get(), name),
    async begin(options) {
      const base = get();
      const kept =
        options.keep && base ? await openContent(base, name).read(0, options.keep) : new Uint8Array();
      const { write, patch, commit, abort } = transaction(options, base, kept);
      return {
        write: async (bytes) => write(bytes),
        patch: async (offset, bytes) => patch(offset, bytes),
        commit: () => runSteps(commit()),
        abort: async () => abort(),
      };
    },
    beginSync(options) {
      const base = get();
      const kept =
        options.keep && base ? openContentSync(base, name).read(0, options.keep) : new Uint8Array();
      const started = transaction(options, base, kept);
      return { ...started, commit: () => runStepsSync(started.commit()) };
    },
  };
}
