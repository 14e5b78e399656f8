// Cuts a run of new bytes and stored ranges into the parts of an upload. A part is either uploaded or
// copied by the server, and every part but the last has at least 5 MiB. So new bytes that fall short of
// that are padded with bytes of a neighbouring range, and a short range is downloaded like new bytes.
// What has not become a part yet lies in this order:
//
//   held range        bytes             open range
//   will be copied    will be uploaded  may still grow
import { ByteQueue } from './byte-queue.js';

const MIB = 1 << 20;
export const MIN_PART: number = 5 * MIB;
export const LARGEST_PART: number = 5120 * MIB;
export const MOST_PARTS = 10_000;
/** Leaves room below the 5 GiB that a part may have. */
const LARGEST_COPY = 4096 * MIB;

/** The size of an uploaded part after `count` others: 8 MiB, doubled every 500 parts up to 1 GiB. */
export function uploadSize(count: number): number {
  return 8 * MIB * 2 ** Math.min(7, Math.floor(count / 500));
}

function copySize(count: number): number {
  return Math.min(16 * uploadSize(count), LARGEST_COPY);
}

/** The shortest range that gets a part. Scattered edits of a huge archive must not use up the numbers. */
function shortestCopy(count: number): number {
  return count < MOST_PARTS / 2 ? MIN_PART : uploadSize(count);
}

/** The bytes of a stored object from `start` up to `end`. */
export interface Range<Origin> {
  readonly origin: Origin;
  start: number;
  end: number;
}

/** Takes the parts in order. */
export interface PartSink<Origin> {
  upload(bytes: Uint8Array): Promise<void>;
  /** Gives `false`, and adds no part, if the server does not copy from this origin. */
  copy(range: Range<Origin>): Promise<boolean>;
  download(range: Range<Origin>): Promise<Uint8Array>;
}

/** Cuts what it is given into parts. */
export interface Planner<Origin> {
  write(bytes: Uint8Array): Promise<void>;
  copy(origin: Origin, start: number, end: number): Promise<void>;
  /** Hands on the last parts. If there has been none and one request can take it all, it gives that instead. */
  finish(): Promise<Uint8Array | undefined>;
}

export function lengthOf({ start, end }: Range<unknown>): number {
  return end - start;
}

export function cutFront<Origin>(range: Range<Origin>, length: number): Range<Origin> {
  range.start += length;
  return { origin: range.origin, start: range.start - length, end: range.start };
}

function cutBack<Origin>(range: Range<Origin>, length: number): Range<Origin> {
  range.end -= length;
  return { origin: range.origin, start: range.end, end: range.end + length };
}

export class PartPlanner<Origin> implements Planner<Origin> {
  readonly #sink: PartSink<Origin>;
  #count = 0;
  /** Held back, since the bytes after it may need its end as padding. */
  #held: Range<Origin> | undefined;
  readonly #bytes = new ByteQueue();
  #open: Range<Origin> | undefined;

  constructor(sink: PartSink<Origin>) {
    this.#sink = sink;
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (bytes.length === 0) return;
    await this.#closeRange();
    await this.#append(bytes);
  }

  async copy(origin: Origin, start: number, end: number): Promise<void> {
    if (start === end) return;
    if (this.#open?.origin !== origin || this.#open.end !== start) await this.#closeRange();
    this.#open ??= { origin, start, end };
    const range = this.#open;
    range.end = end;
    // What stays can pad the bytes on either side of it, and still make a part.
    while (lengthOf(range) >= copySize(this.#count) + 3 * MIN_PART) {
      const length = copySize(this.#count);
      await this.#makeWayFor(range);
      await this.#copyPart(cutFront(range, length));
    }
  }

  async finish(): Promise<Uint8Array | undefined> {
    await this.#closeRange();
    await this.#releaseHeld();
    if (this.#count === 0) return this.#bytes.take();
    if (this.#bytes.length > 0) await this.#uploadPart(this.#bytes.take());
  }

  async #closeRange(): Promise<void> {
    const range = this.#open;
    if (!range) return;
    this.#open = undefined;
    if (lengthOf(range) >= shortestCopy(this.#count) && (await this.#makeWayFor(range))) {
      this.#held = range;
      return;
    }
    while (lengthOf(range) > 0) {
      const length = Math.min(lengthOf(range), uploadSize(this.#count));
      await this.#append(await this.#sink.download(cutFront(range, length)));
    }
  }

  /** Hands on all that lies before a range, unless the two neighbours cannot spare the padding for that. */
  async #makeWayFor(range: Range<Origin>): Promise<boolean> {
    const held = this.#held;
    const lacking = this.#bytes.length > 0 ? Math.max(0, MIN_PART - this.#bytes.length) : 0;
    const fromRange = Math.min(lacking, lengthOf(range) - MIN_PART);
    const fromHeld = lacking - fromRange;
    if (fromHeld > 0) {
      if (!held || lengthOf(held) - fromHeld < MIN_PART) return false;
      this.#bytes.unshift(await this.#sink.download(cutBack(held, fromHeld)));
    }
    if (fromRange > 0) this.#bytes.push(await this.#sink.download(cutFront(range, fromRange)));
    await this.#releaseHeld();
    if (this.#bytes.length > 0) await this.#uploadPart(this.#bytes.take());
    return true;
  }

  async #append(bytes: Uint8Array): Promise<void> {
    this.#bytes.push(bytes);
    if (this.#bytes.length >= MIN_PART) await this.#releaseHeld();
    while (this.#bytes.length > uploadSize(this.#count)) {
      await this.#uploadPart(this.#bytes.take(uploadSize(this.#count)));
    }
  }

  async #releaseHeld(): Promise<void> {
    const held = this.#held;
    this.#held = undefined;
    if (held) await this.#copyPart(held);
  }

  async #copyPart(range: Range<Origin>): Promise<void> {
    if (await this.#sink.copy(range)) {
      this.#count++;
      return;
    }
    while (lengthOf(range) > 0) {
      const usual = uploadSize(this.#count);
      const length = lengthOf(range) < usual + MIN_PART ? lengthOf(range) : usual;
      await this.#uploadPart(await this.#sink.download(cutFront(range, length)));
    }
  }

  #uploadPart(bytes: Uint8Array): Promise<void> {
    this.#count++;
    return this.#sink.upload(bytes);
  }
}
