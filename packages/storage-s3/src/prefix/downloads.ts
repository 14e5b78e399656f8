// Fetches listed objects ahead of the writer. It takes them one after the other, and would otherwise wait for each.
import { Gate } from '../gate.js';
import { fault, type ObjectAddress } from '../place.js';
import { Scope } from '../scope.js';
import { readRange } from '../stored-object.js';
import type { Listed } from './listing.js';
import { OBJECTS_AT_ONCE } from './options.js';

/** The most that one request fetches. */
export const PIECE_SIZE: number = 4 << 20;
const MOST_BYTES_AHEAD = 32 << 20;

interface Piece {
  readonly length: number;
  readonly bytes: Promise<Uint8Array>;
}

/** How far the reading of an object has come. */
interface Download {
  /** Where the next request starts. */
  requested: number;
  readonly ahead: Piece[];
  readonly scope: Scope;
}

/** One opening of an object. */
export interface Reading {
  /** The next piece, or nothing after the last. */
  next(): Promise<Uint8Array | undefined>;
  /** Cancels the requests that are left. */
  close(): void;
}

/** Objects may be read in any order, and again. Only those that are read in the order of the list come early. */
export class Downloads {
  readonly #folder: ObjectAddress;
  readonly #scope: Scope;
  readonly #objects: readonly Listed[];
  readonly #atOnce: number;
  readonly #gate = new Gate(() => this.#atOnce);
  readonly #started = new Map<number, Download>();
  /** The object from which the next piece is fetched ahead. */
  #front = 0;
  #piecesAhead = 0;
  #bytesAhead = 0;
  /** The objects that the present job has opened. */
  readonly #opened = new Set<number>();
  readonly #isReadElsewhere: (index: number) => boolean;
  readonly #goesOn: boolean;

  /** `goesOn` tells whether a job outlives an object that cannot be read. */
  constructor(
    folder: ObjectAddress,
    scope: Scope,
    objects: readonly Listed[],
    isReadElsewhere: (index: number) => boolean,
    goesOn: boolean,
  ) {
    this.#folder = folder;
    this.#scope = scope;
    this.#objects = objects;
    this.#isReadElsewhere = isReadElsewhere;
    this.#goesOn = goesOn;
    this.#atOnce = folder.concurrency ?? OBJECTS_AT_ONCE;
  }

  /** Reads the very version that was listed, from its start. */
  open(index: number): Reading {
    if (this.#opened.has(index)) {
      // A commit is tried again, and must inherit no failure or stalled request.
      this.#stopFetchingAhead();
      this.#started.clear();
      this.#opened.clear();
      this.#front = index;
    }
    this.#opened.add(index);
    const download = this.#downloadOf(index);
    const isWhole = (): boolean =>
      download.ahead.length === 0 && download.requested === this.#objects[index].size;
    let isOpen = true;
    const close = (endsJob: boolean): void => {
      if (!isOpen) return;
      isOpen = false;
      this.#drop(index, download);
      if (endsJob) this.#stopFetchingAhead();
    };
    const next = async (): Promise<Uint8Array | undefined> => {
      try {
        if (isWhole()) return void close(false);
        download.scope.throwIfEnded();
        if (download.ahead.length === 0) this.#request(index, download);
        this.#fetchAhead();
        const bytes = await download.ahead[0].bytes;
        this.#release(download.ahead.splice(0, 1));
        this.#fetchAhead();
        return bytes;
      } catch (error) {
        close(!this.#goesOn);
        throw error;
      }
    };
    return { next, close: () => close(!isWhole()) };
  }

  #downloadOf(index: number): Download {
    const download = this.#started.get(index) ?? { requested: 0, ahead: [], scope: new Scope() };
    this.#started.set(index, download);
    return download;
  }

  #drop(index: number, download: Download): void {
    if (download.ahead.length > 0 || download.requested < this.#objects[index].size) {
      download.scope.end(fault(this.#folder, 'CANCELLED', 'is no longer read'));
      // What was dropped must not pass for the end of the object.
      download.requested = 0;
    }
    this.#release(download.ahead.splice(0));
    if (this.#started.get(index) === download) this.#started.delete(index);
  }

  /** The objects that are open go on by themselves. */
  #stopFetchingAhead(): void {
    for (const [index, download] of this.#started) if (!this.#opened.has(index)) this.#drop(index, download);
    this.#front = this.#objects.length;
  }

  #fetchAhead(): void {
    while (
      this.#front < this.#objects.length &&
      this.#piecesAhead < this.#atOnce &&
      this.#bytesAhead < MOST_BYTES_AHEAD
    ) {
      const index = this.#front;
      const requested = this.#started.get(index)?.requested ?? 0;
      const isOver = this.#opened.has(index) && !this.#started.has(index);
      if (isOver || this.#isReadElsewhere(index) || requested === this.#objects[index].size) this.#front++;
      else this.#request(index, this.#downloadOf(index));
    }
  }

  #request(index: number, download: Download): void {
    const { key, tag, size } = this.#objects[index];
    const start = download.requested;
    const length = Math.min(PIECE_SIZE, size - start);
    const object = { place: { ...this.#folder, key }, tag, size };
    const bytes = this.#gate
      .enter(download.scope)
      .then((leave) => readRange(object, download.scope, start, start + length).finally(leave));
    // A failure counts when the object's turn comes.
    this.#scope.race(bytes).catch((error) => download.scope.end(error));
    download.requested += length;
    download.ahead.push({ length, bytes });
    this.#piecesAhead++;
    this.#bytesAhead += length;
  }

  #release(pieces: readonly Piece[]): void {
    this.#piecesAhead -= pieces.length;
    for (const { length } of pieces) this.#bytesAhead -= length;
  }
}
