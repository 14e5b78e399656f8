// Fetches listed objects ahead of the writer. It takes them one after the other, and would otherwise wait for each.
import { Gate } from '../gate.js';
import type { ObjectAddress } from '../place.js';
import type { Scope } from '../scope.js';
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
  /** Objects beyond the front that need no fetching. */
  readonly #finished = new Set<number>();

  constructor(
    folder: ObjectAddress,
    scope: Scope,
    objects: readonly Listed[],
    isReadElsewhere: (object: Listed) => boolean,
  ) {
    for (const [index, object] of objects.entries()) if (isReadElsewhere(object)) this.#finished.add(index);
    this.#folder = folder;
    this.#scope = scope;
    this.#objects = objects;
    this.#atOnce = folder.concurrency ?? OBJECTS_AT_ONCE;
  }

  /** The content of the very version that was listed. */
  async *read(index: number): AsyncGenerator<Uint8Array> {
    const download = this.#downloadOf(index);
    try {
      while (download.ahead.length > 0 || download.requested < this.#objects[index].size) {
        if (download.ahead.length === 0) this.#request(index, download);
        this.#fetchAhead();
        const bytes = await download.ahead[0].bytes;
        this.#release(download.ahead.splice(0, 1));
        this.#fetchAhead();
        yield bytes;
      }
    } finally {
      this.#release(download.ahead.splice(0));
      this.#started.delete(index);
      if (index >= this.#front) this.#finished.add(index);
    }
  }

  #downloadOf(index: number): Download {
    const download = this.#started.get(index) ?? { requested: 0, ahead: [] };
    this.#started.set(index, download);
    return download;
  }

  #fetchAhead(): void {
    while (
      this.#front < this.#objects.length &&
      this.#piecesAhead < this.#atOnce &&
      this.#bytesAhead < MOST_BYTES_AHEAD
    ) {
      const index = this.#front;
      const requested = this.#started.get(index)?.requested ?? 0;
      if (this.#finished.delete(index) || requested === this.#objects[index].size) this.#front++;
      else this.#request(index, this.#downloadOf(index));
    }
  }

  #request(index: number, download: Download): void {
    const { key, tag, size } = this.#objects[index];
    const start = download.requested;
    const length = Math.min(PIECE_SIZE, size - start);
    const object = { place: { ...this.#folder, key }, tag, size };
    const bytes = this.#gate
      .enter(this.#scope)
      .then((leave) => readRange(object, this.#scope, start, start + length).finally(leave));
    // A failure counts when the piece's turn comes.
    bytes.catch(() => {});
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
