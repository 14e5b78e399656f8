import type { Piece, RemoteFile } from './remote-file.js';

/** The least that a request fetches, and the largest gap that still counts as reading in order. */
const MIN_FETCH = 1 << 16;
const MAX_READ_AHEAD = 1 << 22;
/** Room for the read-ahead of sixteen entries that are read side by side. */
const CAPACITY = 16 * MAX_READ_AHEAD;
const SIGNATURE_LENGTH = 4;

interface Span {
  readonly start: number;
  readonly end: number;
  /** How much to fetch when reading goes on past this span. */
  readonly nextFetch: number;
  readonly bytes: Promise<Uint8Array>;
}

/** Serves reads from fetched spans, which never overlap. Reading in order doubles the next span. */
export class RangeCache {
  /** Least recently used first. A span counts from its request on, so concurrent reads share it. */
  readonly #spans = new Set<Span>();
  #held = 0;
  /** Whether anything but the tail has been fetched. */
  #fetched = false;
  readonly #file: RemoteFile;

  constructor(file: RemoteFile, tail: Piece | undefined) {
    this.#file = file;
    if (!tail) return;
    const { start, bytes } = tail;
    this.#keep({ start, end: start + bytes.length, nextFetch: MIN_FETCH, bytes: Promise.resolve(bytes) });
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const end = Math.min(offset + length, this.#file.size);
    const spans: Span[] = [];
    for (let at = offset; at < end; ) {
      const span = this.#spanAt(at, end);
      spans.push(span);
      at = span.end;
    }
    const contents = await Promise.all(spans.map((span) => span.bytes));
    // A copy, so that a small result does not keep a whole span alive.
    const result = new Uint8Array(Math.max(0, end - offset));
    for (const [index, { start }] of spans.entries()) {
      const from = Math.max(start, offset);
      result.set(contents[index].subarray(from - start, end - start), from - offset);
    }
    return result;
  }

  clear(): void {
    for (const span of this.#spans) this.#drop(span);
  }

  /** The span that holds `at`. A new one reaches `wantedEnd`, unless another lies in between. */
  #spanAt(at: number, wantedEnd: number): Span {
    let before: Span | undefined;
    let limit = this.#file.size;
    for (const span of this.#spans) {
      if (span.start > at) limit = Math.min(limit, span.start);
      else if (span.end > at) return this.#keep(span);
      else if (at - span.end <= MIN_FETCH && span.end > (before?.end ?? -1)) before = span;
    }
    // Core checks the directory's signature before it reads the directory, which runs up to the tail.
    const isDirectory = !this.#fetched && wantedEnd - at <= SIGNATURE_LENGTH && limit - at <= CAPACITY / 2;
    this.#fetched = true;
    const end = isDirectory
      ? limit
      : Math.min(limit, Math.max(wantedEnd, at + (before?.nextFetch ?? MIN_FETCH)));
    const nextFetch = Math.min(MAX_READ_AHEAD, Math.max(2 * (end - at), before?.nextFetch ?? MIN_FETCH));
    const span = { start: at, end, nextFetch, bytes: this.#file.fetch(at, end) };
    span.bytes.catch(() => this.#drop(span));
    return this.#keep(span);
  }

  #keep(span: Span): Span {
    this.#drop(span);
    this.#spans.add(span);
    this.#held += span.end - span.start;
    for (const oldest of this.#spans) {
      if (this.#held <= CAPACITY) break;
      this.#drop(oldest);
    }
    return span;
  }

  #drop(span: Span): void {
    if (this.#spans.delete(span)) this.#held -= span.end - span.start;
  }
}
