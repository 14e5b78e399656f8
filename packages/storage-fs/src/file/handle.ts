// An archive in a file that the caller has opened. Without a path there is no place for a journal or a
// lock, so a write collects in a nameless temporary file, and the commit copies it over.
import type { FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { type BeginOptions, type Storage, ZipError } from '@zipwright/core';
import { runSteps, type Steps, wait } from '@zipwright/core/plugin';
import { checkHas } from '../arguments.js';
import { builtin, crc32 } from '../builtins.js';
import { type Disk, nodeDisk } from '../disk/disk.js';
import { conflict, explained, hasCode, refusalWarner } from '../disk/failures.js';
import { changeTag } from '../disk/identity.js';
import { pieces, readAt, readPiece } from '../disk/transfer.js';
import { attempt } from '../steps.js';
import { DraftFile } from './draft.js';
import { putTail } from './journal.js';
import { OWN_FILES, type OwnsFiles, ownFileUnder } from './own-files.js';
import { issueToken, retireToken } from './owner.js';
import { checkRegular, syncFile } from './place.js';
import { asSource, type CommittedFile, windowed } from './source.js';
import { asTransaction, checkKeep, type Write } from './transaction.js';
import { advanceVersion, freshStats, readerOf, restoreVersion, stampOf, versionOf } from './version.js';

const NAME = 'the open file';

/** What the storages over one handle share. */
class SharedFile {
  /** For each open source, how many of its first bytes no commit has touched. */
  readonly sources = new Set<{ intact: number }>();
  /** The commit under way, if any. It never rejects. */
  committing: Promise<unknown> | undefined;

  constructor(
    readonly disk: Disk,
    private readonly handle: FileHandle,
  ) {}

  /** Asked for each time: once the handle is closed, its number may be another file's. */
  get fd(): number {
    if (this.handle.fd < 0) throw new TypeError('The file handle has been closed.');
    return this.handle.fd;
  }

  *idle(): Steps {
    while (this.committing) yield this.committing;
  }

  *version(): Steps<string> {
    return yield* versionOf(stampOf(yield* freshStats(this.disk, this.fd)), readerOf(this.disk, this.fd));
  }
}

function* openSnapshot(file: SharedFile): Steps<CommittedFile> {
  const { disk } = file;
  yield* file.idle();
  const stats = disk.stat(file.fd);
  checkRegular('The open file', stats);
  const size = Number(stats.size);
  const state = { intact: size };
  const version = yield* versionOf(stampOf(stats), readerOf(disk, file.fd));
  file.sources.add(state);
  function* read(offset: number, length: number): Steps<Uint8Array> {
    if (!file.sources.has(state)) throw new TypeError('The source has been closed.');
    yield* file.idle();
    const bytes = yield* explained('read', NAME, () => readAt(disk, file.fd, offset, length));
    if (Math.min(offset + length, size) <= state.intact && !file.committing) return bytes;
    if (file.committing) return yield* read(offset, length);
    throw new ZipError('SOURCE_CHANGED', 'A commit has overwritten these bytes. Open the archive again.');
  }
  return {
    size,
    version,
    read: windowed(read, size, () => state.intact === size && file.sources.has(state)),
    *disturbed() {
      yield* file.idle();
      return state.intact < size || changeTag(disk.stat(file.fd)) !== changeTag(stats);
    },
    close: () => wait(void file.sources.delete(state)),
  };
}

/** Only this process can reach the file, and it goes when it is closed, or the process ends. */
function* openNameless(disk: Disk): Steps<DraftFile> {
  const token = issueToken();
  retireToken(token);
  const draft = new DraftFile(disk, join(builtin('node:os').tmpdir(), `zipwright-${token}.tmp`), 0o600);
  yield* attempt(() => disk.unlink(draft.path));
  return draft;
}

/** The old tail is saved behind the new one, so that a failed commit can be undone. */
function* overwrite(file: SharedFile, draft: DraftFile, options: BeginOptions): Steps {
  const { disk } = file;
  const { keep, ifVersion, signal, onWarning } = options;
  const old = stampOf(disk.stat(file.fd));
  const isStale =
    ifVersion === null ? old.size > 0 : ifVersion !== undefined && ifVersion !== (yield* file.version());
  if (isStale) throw conflict(NAME);
  if (keep > old.size) throw new RangeError(`The open file has no ${keep} bytes to keep.`);
  const newTail = { fd: draft.fd, start: 0, length: draft.size };
  const oldTail = { fd: draft.fd, start: draft.size, length: old.size - keep };
  for (const [at, length] of pieces(oldTail.length)) {
    signal?.throwIfAborted();
    yield* draft.append(
      yield* readPiece(disk, { fd: file.fd, start: keep, length: oldTail.length }, at, length),
    );
  }
  try {
    // Cutting the file first makes this work for a handle that can only append, too.
    yield disk.truncate(file.fd, keep);
  } catch (cause) {
    if (!hasCode(cause, 'EBADF', 'EINVAL', 'EPERM')) throw cause;
    throw new ZipError('READ_ONLY', "The file handle does not allow edits. Open the file with 'r+'.", {
      cause,
    });
  }
  const isOpen = (): void => void file.fd;
  try {
    yield* putTail(disk, file.fd, keep, newTail, isOpen);
    yield* advanceVersion(disk, file.fd, old);
    yield* syncFile({ disk, path: NAME, refused: refusalWarner(onWarning) }, file.fd);
  } catch (error) {
    const isUndone = yield* attempt(function* () {
      yield disk.truncate(file.fd, keep);
      yield* putTail(disk, file.fd, keep, oldTail, isOpen);
      yield* restoreVersion(disk, file.fd, old);
    });
    if (!isUndone) disturb(file, keep);
    throw error;
  }
  disturb(file, keep);
}

function disturb({ sources }: SharedFile, from: number): void {
  for (const source of sources) source.intact = Math.min(source.intact, from);
}

function* beginWrite(file: SharedFile, options: BeginOptions): Steps<Write> {
  checkKeep(options.keep);
  options.signal?.throwIfAborted();
  checkRegular('The open file', file.disk.stat(file.fd));
  const draft = yield* openNameless(file.disk);
  let ended = false;
  function* step(task: () => Steps): Steps {
    if (ended) throw new TypeError('The transaction has ended.');
    yield* explained('write', NAME, task);
  }
  function* end(): Steps {
    ended = true;
    yield* attempt(() => draft.close());
  }
  function* commit(): Steps {
    yield* file.idle();
    let release = (): void => {};
    file.committing = new Promise<void>((resolve) => {
      release = resolve;
    });
    try {
      yield* overwrite(file, draft, options);
    } finally {
      file.committing = undefined;
      release();
      yield* end();
    }
  }
  return {
    write: (bytes) => step(() => draft.append(bytes)),
    copy: (source, offset, length) => step(() => draft.copy(source, offset, length)),
    patch: (offset, bytes) => step(() => draft.patch(offset - options.keep, bytes)),
    commit: () => step(commit),
    abort: end,
  };
}

const sharedFiles = new WeakMap<FileHandle, SharedFile>();

/**
 * An archive in a file that is open already. The caller closes the handle, after all readers and editors.
 * Editing needs one that can read and write, as from `open(path, 'r+')`. An empty file holds no archive yet.
 *
 * @remarks
 * A commit that fails is undone. Unlike with {@link file}, a crash during a commit can damage the archive,
 * writers that do not share the handle are not locked out, and a reader cannot go on past a rewrite.
 */
export function fileHandle(handle: FileHandle): Storage {
  checkHas(handle, 'stat', 'handle must be a FileHandle, as from the open() of node:fs/promises.');
  return fileHandleOn(nodeDisk, handle);
}

/** @internal */
export function fileHandleOn(disk: Disk, handle: FileHandle): Storage & OwnsFiles {
  const file = sharedFiles.get(handle) ?? new SharedFile(disk, handle);
  sharedFiles.set(handle, file);
  return {
    canKeep: true,
    open: () => runSteps(explained('read', NAME, () => openSnapshot(file))).then(asSource),
    begin: (options) =>
      runSteps(explained('write', NAME, () => beginWrite(file, options))).then(asTransaction),
    crc32,
    [OWN_FILES]: () => ownFileUnder(file.fd),
  };
}
