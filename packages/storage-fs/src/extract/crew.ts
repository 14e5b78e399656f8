// Lets worker threads make the file calls for small files in new folders, which is nearly all of a tree.
import type { Steps } from '@zipwright/core';
import { threadPool } from '@zipwright/threads';
import { folded } from '../disk/paths.js';
import { WORKER } from '../embedded.js';
import { isPromise } from '../steps.js';
import type { Extraction } from './extraction.js';
import { parentOf } from './folders.js';
import type { Placed } from './plan.js';
import { type FilesResult, type SmallFile, writeFiles } from './whole-files.js';

/** Milliseconds for the calls that make one file, and bytes written in a millisecond, on a fast disk. */
const FILE_COST = 0.025;
const WRITE_SPEED = 1e6;
/** The one thread that decodes cannot feed more. */
const MOST_THREADS = 4;

const pool = /* @__PURE__ */ threadPool({ work: writeFiles, script: WORKER, defaultLimit: MOST_THREADS });

interface Task extends Placed {
  readonly key: string;
  readonly file: SmallFile;
}

export class Crew {
  /** The folded paths, below the destination, of the files that are taken and not yet counted as written. */
  readonly #pending = new Set<string>();
  readonly #running = new Set<Promise<void>>();
  readonly #written: Task[] = [];
  readonly #unwritten: Task[] = [];
  /** The job being gathered, whose contents all lie in one buffer. */
  #tasks: Task[] = [];
  #buffer: ArrayBufferLike | undefined;
  #isWanted = true;
  #failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly extraction: Extraction,
    private readonly threads: number | undefined,
  ) {}

  /** Starts the workers that so many entries merit. */
  expect(entries: number): void {
    pool.expect(entries * FILE_COST, this.threads);
  }

  /** Takes a file on, if a worker has room for it. `bytes` must last until `send`. */
  takes({ entry, relative }: Placed, path: string, bytes: Uint8Array): boolean {
    // The plan has checked only the declared sizes against the limit.
    if (bytes.length > entry.size) return false;
    if (this.#tasks.length > 0 && bytes.buffer !== this.#buffer) this.send();
    if (this.#tasks.length === 0 && !(this.#isWanted && pool.hasRoom(this.threads))) return false;
    const { mode, mtime, atime = mtime } = entry;
    const file = { path, start: bytes.byteOffset, end: bytes.byteOffset + bytes.length, mode, atime, mtime };
    const key = folded(relative);
    this.#pending.add(key);
    this.#tasks.push({ entry, relative, key, file });
    this.#buffer = bytes.buffer;
    return true;
  }

  send(): void {
    const tasks = this.#tasks;
    if (tasks.length === 0) return;
    this.#tasks = [];
    const files = tasks.map(({ file }) => file);
    const bytes = new Uint8Array(this.#buffer as ArrayBuffer, 0, Math.max(...files.map(({ end }) => end)));
    const cost = files.length * FILE_COST + bytes.length / WRITE_SPEED;
    const result = pool.share({ bytes, files }, cost, this.threads);
    if (isPromise(result)) this.#follow(result.then((outcome) => this.#note(tasks, outcome)));
    else this.#note(tasks, result);
  }

  /** Whether a path, or a folder that has to be made for it, may be that of a file on its way. Clashes go by archive order. */
  isInTheWay(relative: string): boolean {
    if (this.#pending.size === 0) return false;
    for (let at = relative; !this.extraction.folders.has(at); at = parentOf(at)) {
      if (this.#pending.has(folded(at))) return true;
    }
    return false;
  }

  get hasLeftovers(): boolean {
    return this.#unwritten.length > 0;
  }

  /** Counts the files that have been written since the last call. */
  report(): void {
    for (const { entry, key, file } of this.#written.splice(0)) {
      this.#pending.delete(key);
      this.extraction.wroteSmall(entry, file.path, file.end - file.start);
    }
    if (this.#failure) throw this.#failure.error;
  }

  /** Waits until no worker touches the disk. */
  *settle(): Steps {
    this.send();
    if (this.#running.size > 0) yield Promise.all(this.#running);
  }

  /** The same, and it gives back the files that were not written. */
  *leftovers(): Steps<Placed[]> {
    yield* this.settle();
    this.report();
    this.#pending.clear();
    return this.#unwritten.splice(0);
  }

  #follow(job: Promise<void>): void {
    const running = job.catch((error) => {
      this.#failure ??= { error };
    });
    this.#running.add(running);
    void running.then(() => this.#running.delete(running));
  }

  #note(tasks: readonly Task[], { written }: FilesResult): void {
    this.#written.push(...tasks.slice(0, written));
    this.#unwritten.push(...tasks.slice(written));
    // A disk that refuses one thing, such as a time, refuses it for every file.
    if (written < tasks.length) this.#isWanted = false;
  }
}
