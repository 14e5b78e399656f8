import type { BeginOptions, Transaction } from '@zipwright/core';
import { commitInPlace } from './commit-in-place.js';
import { commitReplacing } from './commit-replacing.js';
import { copier } from './copy.js';
import { DraftFile, startDraft } from './draft.js';
import { attempt, conflict } from './failures.js';
import { HEADER_SIZE } from './journal-header.js';
import { existing, type Place } from './place.js';
import { recover } from './recovery.js';
import { openSource } from './source.js';

/** Fails early where the commit is bound to, and gives the version that the commit must find. */
async function checkBase({ disk, path }: Place, options: BeginOptions): Promise<BeginOptions['ifVersion']> {
  const { keep, ifVersion, signal } = options;
  if (keep === 0 && ifVersion === undefined) return undefined;
  const base = existing(disk, path) && (await openSource(disk, path, signal));
  await base?.close();
  const version = base?.version ?? null;
  if (ifVersion !== undefined && ifVersion !== version) throw conflict(path);
  if (keep > (base?.size ?? 0)) throw new RangeError(`${path} has no ${keep} bytes to keep.`);
  return version;
}

/**
 * Collects the new bytes in a temporary sibling, which becomes the archive or the journal. So the archive is
 * untouched, and no lock is held, until the commit.
 */
export async function beginTransaction(place: Place, options: BeginOptions): Promise<Transaction> {
  const { keep, signal } = options;
  if (!Number.isSafeInteger(keep) || keep < 0) throw new RangeError('keep must be a count of bytes.');
  signal?.throwIfAborted();
  await recover(place, signal);
  const model = existing(place.disk, place.path);
  const ifVersion = await checkBase(place, options);
  let file: DraftFile;
  const draft = await startDraft(place, async () => {
    await attempt(() => file?.close());
    return true;
  });
  try {
    file = new DraftFile(place.disk, draft.path, model, keep > 0 ? HEADER_SIZE : 0);
  } catch (error) {
    await draft.discard();
    throw error;
  }
  const commit = keep > 0 ? commitInPlace : commitReplacing;
  const copy = copier((bytes) => file.append(bytes));
  return {
    write: (bytes) => draft.step(() => file.append(bytes)),
    copy: (source, offset, length) => draft.step(() => copy(source, offset, length)),
    patch: (offset, bytes) => draft.step(() => file.patch(offset - keep, bytes)),
    commit: () => draft.step(() => commit(place, file, { keep, ifVersion, signal }).finally(draft.discard)),
    abort: draft.discard,
  };
}
