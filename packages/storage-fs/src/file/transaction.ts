// A transaction collects the new bytes in a draft, which becomes the archive or its journal. So the archive
// is untouched, and no lock is held, until the commit.
import type { BeginOptions, Source, SyncTransaction, Transaction } from '@zipwright/core';
import { ZipError } from '@zipwright/core';
import { borrowing, runSteps, runStepsSync, type Steps } from '@zipwright/core/plugin';
import { conflict } from '../disk/failures.js';
import { commitByRename, commitInPlace } from './commit.js';
import { DraftFile, WorkFiles } from './draft.js';
import { HEADER_SIZE } from './journal.js';
import { checkUnprotected, initialMode } from './permissions.js';
import { existing, type Place } from './place.js';
import { recover } from './recovery.js';
import { setAside } from './replace.js';
import { openSnapshot } from './source.js';

/** A `Transaction` whose calls are steps. */
export interface Write {
  write(bytes: Uint8Array): Steps;
  copy(source: Source, offset: number, length: number): Steps;
  patch(offset: number, bytes: Uint8Array): Steps;
  commit(): Steps;
  abort(): Steps;
}

export function checkKeep(keep: number): void {
  if (!Number.isSafeInteger(keep) || keep < 0) throw new RangeError('keep must be a count of bytes.');
}

/** Fails early where the commit is bound to, and gives the version that the commit must find. */
function* checkBase(
  place: Place,
  { keep, ifVersion, signal }: BeginOptions,
): Steps<BeginOptions['ifVersion']> {
  const { disk, path } = place;
  if (keep === 0 && ifVersion === undefined) return undefined;
  const base = existing(disk, path) && (yield* openSnapshot(disk, path, signal));
  // Its writer still counts as alive, or the recovery would have put it back.
  if (!base && (yield* setAside(place))) throw conflict(path);
  if (base) yield* base.close();
  const version = base?.version ?? null;
  if (ifVersion === null && base) throw new ZipError('CONFLICT', `${path} exists already.`);
  if (ifVersion !== undefined && ifVersion !== version) throw conflict(path);
  if (keep > (base?.size ?? 0)) throw new RangeError(`${path} has no ${keep} bytes to keep.`);
  if (base) checkUnprotected(place);
  return version;
}

export function* beginWrite(place: Place, options: BeginOptions): Steps<Write> {
  const { keep, signal } = options;
  checkKeep(keep);
  signal?.throwIfAborted();
  yield* recover(place, signal);
  const model = existing(place.disk, place.path);
  const ifVersion = yield* checkBase(place, options);
  const draft = yield* WorkFiles.start(place);
  try {
    draft.file = new DraftFile(place.disk, draft.paths.draft, initialMode(model), keep > 0 ? HEADER_SIZE : 0);
  } catch (error) {
    yield* draft.discard();
    throw error;
  }
  const { file } = draft;
  const commit = keep > 0 ? commitInPlace : commitByRename;
  return {
    write: (bytes) => draft.step(() => file.append(bytes)),
    copy: (source, offset, length) => draft.step(() => file.copy(source, offset, length)),
    patch: (offset, bytes) => draft.step(() => file.patch(offset - keep, bytes)),
    commit: () => draft.commit(() => commit(place, draft, file, { keep, ifVersion, signal })),
    abort: () => draft.discard(),
  };
}

export function asTransaction({ write, copy, patch, commit, abort }: Write): Transaction {
  let aborted: Promise<void> | undefined;
  return {
    write: borrowing((bytes) => runSteps(write(bytes))),
    copy: (source, offset, length) => runSteps(copy(source, offset, length)),
    patch: (offset, bytes) => runSteps(patch(offset, bytes)),
    commit: () => runSteps(commit()),
    abort: () => (aborted ??= runSteps(abort())),
  };
}

export function asSyncTransaction({ write, patch, commit, abort }: Write): SyncTransaction {
  return {
    write: borrowing((bytes) => runStepsSync(write(bytes))),
    patch: (offset, bytes) => runStepsSync(patch(offset, bytes)),
    commit: () => runStepsSync(commit()),
    abort: () => runStepsSync(abort()),
  };
}
