// The descriptors through which this thread reads archives.
import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Disk, Stats } from '../disk/disk.js';
import { explained } from '../disk/failures.js';
import { changeTag } from '../disk/identity.js';
import { openShared } from '../disk/patience.js';
import { attempt } from '../steps.js';

const LARGE_FILE = 16 << 20;
const openFiles = new Set<OpenFile>();

/** A file that is open for reading. It can let go of its descriptor for a moment, while a commit needs that. */
export class OpenFile {
  #fd: number | undefined;
  #calls = 0;
  #onIdle: (() => void) | undefined;
  #paused: { readonly over: Promise<void>; readonly end: () => void } | undefined;
  #isClosed = false;

  constructor(
    private readonly disk: Disk,
    private readonly path: string,
    fd: number,
  ) {
    this.#fd = fd;
    openFiles.add(this);
  }

  /** Those that have this very file open, and are not reading it just now. */
  static idleOn(stats: Stats): OpenFile[] {
    return [...openFiles].filter((file) => file.#calls === 0 && file.#holds(stats));
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  *use<T>(task: (fd: number) => Steps<T>): Steps<T> {
    if (this.#isClosed) throw new TypeError(`${this.path} has been closed.`);
    this.#calls++;
    try {
      if (this.#paused) yield this.#paused.over;
      const fd = this.#fd;
      if (fd === undefined) throw new ZipError('SOURCE_CHANGED', `${this.path} has changed. Open it again.`);
      return yield* explained('read', this.path, () => task(fd));
    } finally {
      if (--this.#calls === 0) this.#onIdle?.();
    }
  }

  /** Closes the descriptor, and holds reads up until `resume`. */
  pause(): void {
    const fd = this.#fd as number;
    let end = (): void => {};
    const over = new Promise<void>((resolve) => {
      end = resolve;
    });
    this.#paused = { over, end };
    this.#fd = undefined;
    this.disk.close(fd);
  }

  /** Opens the same file again, under the name that it has now. If that fails, so do all later reads. */
  *resume(path: string): Steps {
    if (!this.#paused) return;
    yield* attempt(() => this.#reopen(path));
    this.#paused.end();
    this.#paused = undefined;
  }

  /** Waits for calls in flight: the system would give a closed descriptor's number to another file. */
  *close(size: number): Steps {
    if (this.#isClosed) return;
    this.#isClosed = true;
    openFiles.delete(this);
    if (this.#paused) yield this.#paused.over;
    if (this.#calls > 0) {
      yield new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
    }
    if (this.#fd === undefined) return;
    if (size < LARGE_FILE) this.disk.close(this.#fd);
    else yield this.disk.closeLarge(this.#fd);
  }

  *#reopen(path: string): Steps {
    this.#fd = yield* openShared(this.disk, path, 'r');
  }

  #holds(stats: Stats): boolean {
    if (this.#fd === undefined) return false;
    const own = this.disk.stat(this.#fd);
    return own.ino === stats.ino && changeTag(own) === changeTag(stats) && own.nlink === stats.nlink;
  }
}
