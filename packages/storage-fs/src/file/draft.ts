// A draft is what a transaction writes before its commit: temporary files beside the archive.
import { type Source, ZipError } from '@zipwright/core';
import { runSteps, runStepsSync, type Steps, wait } from '@zipwright/core/plugin';
import { blockingDisk, type Disk } from '../disk/disk.js';
import { isRefusal } from '../disk/failures.js';
import { WriteBehind, writeAt } from '../disk/transfer.js';
import { attempt } from '../steps.js';
import { Marker } from './lock.js';
import { type Place, removeWorkFile, type WorkPaths, workPaths } from './place.js';
import { explainedWrite } from './sequential-disks.js';

const COPY_SIZE = 1 << 20;
/** After this many bytes the disk is set to work, so that the sync at the commit finds little left to do. */
const FLUSH_INTERVAL = 32 << 20;

export function checkPatch(offset: number, bytes: Uint8Array, size: number): void {
  if (offset >= 0 && offset + bytes.length <= size) return;
  throw new RangeError('A patch must lie within the bytes that this transaction wrote.');
}

/** A new file being written. Its first `reserved` bytes are left for a header, and offsets start after them. */
export class DraftFile {
  readonly fd: number;
  size = 0;
  #isOpen = true;
  #flushed = 0;
  #flushing: Promise<void> | undefined;
  /** Fresh buffers would cost more in page faults than the copying itself. */
  readonly #copyBuffers: Uint8Array[] = [];

  constructor(
    private readonly disk: Disk,
    readonly path: string,
    mode: number,
    private readonly reserved = 0,
  ) {
    this.fd = disk.open(path, 'wx+', mode);
  }

  *append(bytes: Uint8Array): Steps {
    yield* writeAt(this.disk, this.fd, this.reserved + this.size, bytes);
    this.size += bytes.length;
    if (this.size - this.#flushed >= FLUSH_INTERVAL && this.disk.overlaps && !this.#flushing) {
      this.#flushing = runSteps(this.#flush());
      this.#flushing.catch(() => {});
    }
  }

  *patch(offset: number, bytes: Uint8Array): Steps {
    checkPatch(offset, bytes, this.size);
    yield* writeAt(this.disk, this.fd, this.reserved + offset, bytes);
  }

  /** Appends a range of a source, reading one piece while the last is written. */
  *copy(source: Source, offset: number, length: number): Steps {
    const writes = new WriteBehind(this.disk);
    try {
      for (let at = 0, turn = 0; at < length; at += COPY_SIZE, turn ^= 1) {
        const expected = Math.min(COPY_SIZE, length - at);
        const piece = yield* this.#readToCopy(source, offset + at, expected, turn);
        if (piece.length < expected) {
          const details = { expected, actual: piece.length };
          throw new ZipError('TRUNCATED', 'The data to copy ends too soon.', details);
        }
        yield* writes.start(this.append(piece));
      }
      yield* writes.finish();
    } finally {
      yield* writes.settle();
    }
  }

  /** Waits for the sync in the background. The system reports a lost write only once, so its failure counts. */
  *flushed(): Steps {
    if (this.#flushing) yield this.#flushing;
  }

  *close(): Steps {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    yield* attempt(() => this.flushed());
    this.disk.close(this.fd);
  }

  *#flush(): Steps {
    this.#flushed = this.size;
    try {
      yield this.disk.sync(this.fd);
      this.#flushing = undefined;
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
  }

  *#readToCopy(source: Source, offset: number, length: number, turn: number): Steps<Uint8Array> {
    if (!source.readInto) return yield* wait(source.read(offset, length));
    this.#copyBuffers[turn] ??= new Uint8Array(COPY_SIZE);
    const buffer = this.#copyBuffers[turn].subarray(0, length);
    return buffer.subarray(0, yield* wait(source.readInto(offset, buffer)));
  }
}

/** The drafts of writers that nobody has closed yet. */
const unfinished = new Set<WorkFiles>();

function removeUnfinished(): void {
  for (const draft of unfinished) runStepsSync(draft.remove(blockingDisk));
}

/** The life of a transaction's temporary files, which the next writer clears away if this one dies. */
export class WorkFiles {
  readonly paths: WorkPaths;
  /** The file being written, which is closed with the draft. */
  file: DraftFile | undefined;
  /** Set while the temporary files hold the only copy of the old archive. They are then left to a recovery. */
  holdsOld = false;
  #ended = false;

  private constructor(
    private readonly place: Place,
    private readonly marker: Marker,
  ) {
    this.paths = workPaths(place, marker.token);
  }

  static *start(place: Place): Steps<WorkFiles> {
    const draft = new WorkFiles(place, yield* Marker.place(place, 'draft'));
    if (unfinished.size === 0) process.on('exit', removeUnfinished);
    unfinished.add(draft);
    return draft;
  }

  /** Runs one call of the transaction. */
  *step<T>(task: () => Steps<T>): Steps<T> {
    if (this.#ended) throw new TypeError('The transaction has ended.');
    this.marker.keepAlive();
    return yield* explainedWrite(this.place.path, task);
  }

  /** Runs the transaction's last call. An exit in the middle of it is left to a recovery, as a crash is. */
  *commit(task: () => Steps): Steps {
    this.#forget();
    try {
      yield* this.step(task);
    } finally {
      yield* this.discard();
    }
  }

  /** Ends the transaction and removes its files. It never fails, and a second call does nothing. */
  *discard(): Steps {
    if (this.#ended) return;
    this.#ended = true;
    yield* attempt(() => this.file?.close());
    yield* this.remove(this.place.disk);
  }

  *remove(disk: Disk): Steps {
    this.#forget();
    const removed = !this.holdsOld && (yield* attempt(() => removeWorkFiles(disk, this.paths)));
    if (removed) yield* this.marker.release(disk);
    else this.marker.abandon();
  }

  #forget(): void {
    if (unfinished.delete(this) && unfinished.size === 0) process.off('exit', removeUnfinished);
  }
}

export function* removeWorkFiles(disk: Disk, { draft, aside, link }: WorkPaths): Steps {
  for (const path of [draft, aside, link]) yield* removeWorkFile(disk, path);
}
