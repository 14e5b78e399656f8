import type { Source } from '../plugins/storage.js';

/** The least that a request fetches, and the largest gap that still counts as reading in order. */
const MIN_FETCH = 1 << 16;
const MAX_READ_AHEAD = 1 << 22;
const MOST_REQUESTS = 16;
/** Room for the read-ahead of sixteen entries that are read side by side. */
const CAPACITY = 0x4000000;
const SIGNATURE_LENGTH = 4;

interface Span {
  readonly start: number;
  readonly end: number;
  /** How much to fetch when reading goes on past this span. */
  readonly nextFetch: number;
  /** The same for reading that goes backwards. */
  readonly previousFetch: number;
  readonly bytes: Promise<Uint8Array>;
}

/** Runs tasks in call order, a limited number at once. */
class Lanes {
  readonly #last: Promise<unknown>[] = [];
  readonly #loads: number[] = new Array(MOST_REQUESTS).fill(0);

  run<T>(task: () => Promise<T>): Promise<T> {
    const lane = this.#loads.indexOf(Math.min(...this.#loads));
    const result = this.#loads[lane]++ ? this.#last[lane].then(task) : task();
    const leave = (): number => this.#loads[lane]--;
    this.#last[lane] = result.then(leave, leave);
    return result;
  }
}

/** Serves reads from fetched spans, which never overlap. Reading in order doubles the next span. */
class RangeCache {
  /** By position. A span counts from its request on, so concurrent reads share it. */
  readonly #spans: Span[] = [];
  /** The same spans, least recently used first. */
  readonly #byUse = new Set<Span>();
  #held = 0;
  /** Whether anything but the tail has been fetched. */
  #fetched = false;
  readonly #lanes = new Lanes();
  readonly #source: Source;

  constructor(source: Source, tail: Uint8Array | undefined) {
    this.#source = source;
    const end = source.size;
    if (tail?.length)
      this.#add({
        start: end - tail.length,
        end,
        nextFetch: MIN_FETCH,
        previousFetch: MIN_FETCH,
        bytes: Promise.resolve(tail),
      });
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const end = Math.min(offset + length, this.#source.size);
    const spans: Span[] = [];
    for (let at = offset; at < end; ) {
      const span = this.#spanAt(at, end);
      spans.push(span);
      at = span.end;
    }
    const contents = await Promise.all(spans.map((span) => span.bytes));
    // A copy, so that a small result does not keep a whole span alive.
    const result = new Uint8Array(Math.max(0, end - offset));
    for (const [index, span] of spans.entries()) {
      const from = Math.max(span.start, offset);
      const part = contents[index].subarray(from - span.start, end - span.start);
      result.set(part, from - offset);
      if (from + part.length < Math.min(span.end, end))
        return result.subarray(0, from - offset + part.length);
    }
    return result;
  }

  clear(): void {
    this.#spans.length = 0;
    this.#byUse.clear();
    this.#held = 0;
  }

  /** The index of the first span that ends after `at`. */
  #indexOf(at: number): number {
    let low = 0;
    for (let high = this.#spans.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.#spans[middle].end > at) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The span that holds `at`. A new one reaches `wantedEnd`, unless another lies in between. */
  #spanAt(at: number, wantedEnd: number): Span {
    const index = this.#indexOf(at);
    const before: Span | undefined = this.#spans[index - 1];
    const after: Span | undefined = this.#spans[index];
    if (after && after.start <= at) {
      this.#byUse.delete(after);
      this.#byUse.add(after);
      return after;
    }
    const limit = after?.start ?? this.#source.size;
    const ahead = before && at - before.end <= MIN_FETCH ? before.nextFetch : MIN_FETCH;
    // A directory's signature may be checked before the directory is read, which runs up to the tail.
    const isDirectory = !this.#fetched && wantedEnd - at <= SIGNATURE_LENGTH && limit - at <= CAPACITY / 2;
    this.#fetched = true;
    const end = isDirectory ? limit : Math.min(limit, Math.max(wantedEnd, at + ahead));
    // A span that is hemmed in grows backwards, or reading from last to first would take a request each.
    const behind = after && limit - at <= MIN_FETCH ? after.previousFetch : MIN_FETCH;
    const start = Math.max(before?.end ?? 0, Math.min(at, end - behind));
    const span = {
      start,
      end,
      nextFetch: Math.min(MAX_READ_AHEAD, Math.max(2 * (end - start), ahead)),
      previousFetch: start < at ? Math.min(MAX_READ_AHEAD, 2 * behind) : MIN_FETCH,
      bytes: this.#lanes.run(() => this.#source.read(start, end - start)),
    };
    span.bytes.catch(() => this.#drop(span));
    this.#add(span);
    return span;
  }

  #add(span: Span): void {
    this.#spans.splice(this.#indexOf(span.start), 0, span);
    this.#byUse.add(span);
    this.#held += span.end - span.start;
    for (const oldest of this.#byUse) {
      if (this.#held <= CAPACITY) break;
      this.#drop(oldest);
    }
  }

  #drop(span: Span): void {
    if (!this.#byUse.delete(span)) return;
    this.#spans.splice(this.#indexOf(span.start), 1);
    this.#held -= span.end - span.start;
  }
}

/**
 * Puts a cache before a source whose every read is costly, such as a request to a server. Neighbouring
 * reads are merged, and reading in order fetches ahead by up to 4 MiB. At most 16 reads of `source` run
 * at once, and at most 64 MiB are kept. `tail` is the source's last bytes, if they are at hand already.
 */
export function cacheRanges(source: Source, tail?: Uint8Array): Source {
  const cache = new RangeCache(source, tail);
  return {
    size: source.size,
    version: source.version,
    disturbed: source.disturbed?.bind(source),
    read: (offset, length) => cache.read(offset, length),
    close() {
      cache.clear();
      return source.close();
    },
  };
}
