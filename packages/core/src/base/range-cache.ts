// A read fetches little more than it asks for, until reads follow one another. Each span knows the length of the streak
// of reading that led to it, and about as much again is then fetched ahead, in several requests at once.
import type { Source } from '../plugins/storage.js';
import { limitStreams } from './stream-limit.js';

const LEAST_FETCH = 0x1000;
/** The largest gap that still counts as reading in order, after a span that one of the last reads has used. */
const LONGEST_GAP = 0x10000;
const RECENT_READS = 32;
/** A streak of this length is worth several requests at once. A shorter one only makes its next request longer. */
const LONG_STREAK = 0x100000;
const LONGEST_SPAN = 0x400000;
/** Each of these bounds one kind of bytes: those on their way, those yet to be read, and those that have been. */
const MOST_RUNNING = 0x2000000;
const MOST_AHEAD = 0x2000000;
const MOST_BEHIND = 0xc00000;
const MOST_SHORT = 0x400000;
/** A span that nobody has wanted for this long, and for more than the recent reads, was fetched in vain. */
const PATIENCE_MS = 500;
const SIGNATURE_LENGTH = 4;

interface Span {
  readonly start: number;
  readonly end: number;
  readonly bytes: Promise<Uint8Array>;
  /** The length of the reading in order that has led to its start. */
  streak: number;
  /** How much to fetch when reading goes on backwards from it. */
  readonly previousFetch: number;
  /** The number of the last read that used it, or 0. */
  lastRead: number;
  /** About how many of its bytes have not been read. */
  unread: number;
  /** When a reader last used it or was on its way to it: the time, and the number of the read. */
  wanted: { readonly time: number; readonly read: number };
}

/** Spans in the order of their coming, and their length in all. */
class Pool {
  readonly spans = new Set<Span>();
  length = 0;

  add(span: Span): void {
    this.spans.add(span);
    this.length += span.end - span.start;
  }

  delete(span: Span): boolean {
    const had = this.spans.delete(span);
    if (had) this.length -= span.end - span.start;
    return had;
  }
}

/** Reads a source in call order, with a limited number of requests and bytes under way. */
class Requests {
  readonly #waiting = new Set<() => void>();
  #count = 0;
  #length = 0;

  constructor(
    private readonly source: Source,
    private readonly concurrency: number,
  ) {}

  read(start: number, length: number): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      this.#waiting.add(async () => {
        this.#count++;
        this.#length += length;
        try {
          resolve(await this.source.read(start, length));
        } catch (error) {
          reject(error);
        }
        this.#count--;
        this.#length -= length;
        this.#start();
      });
      this.#start();
    });
  }

  #start(): void {
    for (const request of this.#waiting) {
      if (this.#count >= this.concurrency || this.#length >= MOST_RUNNING) return;
      this.#waiting.delete(request);
      request();
    }
  }
}

/** Serves reads from fetched spans, which never overlap. */
class RangeCache {
  /** By position. A span counts from its request on, so concurrent reads share it. */
  readonly #spans: Span[] = [];
  /** The spans that have not been read yet. They stay, or many readers at once would evict each other's. */
  readonly #ahead = new Pool();
  /** The others, least recently used first. */
  readonly #behind = new Pool();
  /** Short ones are kept apart. They cost little, and mark where other readers have begun. */
  readonly #short = new Pool();
  #now = { time: 0, read: 0 };
  /** Whether anything but the tail has been fetched. */
  #fetched = false;

  constructor(
    private readonly size: number,
    private readonly requests: Requests,
    tail: Uint8Array | undefined,
  ) {
    if (tail?.length) this.#retire(this.#add(size - tail.length, size, 0, Promise.resolve(tail)));
  }

  async read(offset: number, length: number, until = this.size): Promise<Uint8Array> {
    const end = Math.min(offset + length, this.size);
    const horizon = Math.max(end, Math.min(until, this.size));
    const spans: Span[] = [];
    this.#now = { time: performance.now(), read: this.#now.read + 1 };
    this.#dropStale();
    for (let at = offset; at < end; at = spans[spans.length - 1].end)
      spans.push(this.#spanAt(at, end, horizon));
    const last = spans.at(-1);
    if (last && !last.lastRead) this.#fetchAhead(last, horizon);
    for (const span of spans) {
      span.lastRead = this.#now.read;
      span.wanted = this.#now;
      span.unread -= Math.min(end, span.end) - Math.max(offset, span.start);
      const isDone =
        span.unread <= LONGEST_GAP || span.end - span.start < LONG_STREAK || !this.#ahead.spans.has(span);
      if (isDone) this.#retire(span);
    }
    const contents = await Promise.all(spans.map((span) => span.bytes));
    if (last && spans.length === 1 && 4 * length >= last.end - last.start)
      return contents[0].subarray(offset - last.start, end - last.start);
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
    for (const span of [...this.#spans].reverse()) this.#drop(span);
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

  /** The span that holds `at`. A new one reaches toward `wantedEnd`, as far as the next or the `horizon`. */
  #spanAt(at: number, wantedEnd: number, horizon: number): Span {
    const index = this.#indexOf(at);
    const before: Span | undefined = this.#spans[index - 1];
    const after: Span | undefined = this.#spans[index];
    const isRecent = (span: Span): boolean =>
      span.lastRead > 0 && this.#now.read - span.lastRead <= RECENT_READS;
    if (after && after.start <= at) return after;
    const limit = Math.min(after?.start ?? horizon, horizon);
    const follows = before && (at === before.end || (at - before.end <= LONGEST_GAP && isRecent(before)));
    const streak = follows ? before.streak + before.end - before.start : 0;
    const usual = Math.max(
      LEAST_FETCH,
      Math.min(4 * streak, this.#hasRoom() ? LONG_STREAK : LONG_STREAK / 4),
    );
    // A directory's signature may be checked before the directory is read, which runs up to the tail.
    const isDirectory = !this.#fetched && wantedEnd - at <= SIGNATURE_LENGTH && limit - at <= MOST_AHEAD;
    this.#fetched = true;
    const end = isDirectory ? limit : Math.min(limit, at + LONGEST_SPAN, Math.max(wantedEnd, at + usual));
    // A span that is hemmed in grows backwards, or reading from last to first would take a request each.
    const behind =
      after && limit - at <= LONGEST_GAP && isRecent(after) && !follows ? after.previousFetch : 0;
    const start = Math.max(before?.end ?? 0, Math.min(at, end - behind));
    return this.#fetch(start, end, streak, Math.min(LONGEST_SPAN, Math.max(2 * behind, LONGEST_GAP)));
  }

  /** Fetches what follows a span that is read for the first time. */
  #fetchAhead(span: Span, horizon: number): void {
    const streak = span.streak + span.end - span.start;
    // One read is no streak, however long it is.
    if (span.streak < LONG_STREAK) return;
    const reach = Math.min(horizon, span.end + Math.min(streak, MOST_AHEAD));
    const length = Math.min(LONGEST_SPAN, Math.max(2 * LONG_STREAK, Math.floor(streak / 8)));
    for (let at = span.end; at < reach; ) {
      let next: Span | undefined = this.#spans[this.#indexOf(at)];
      if (next?.start !== at) {
        if (!this.#hasRoom()) return;
        next = this.#fetch(at, Math.min(at + length, next?.start ?? horizon, horizon), 0);
      }
      // Another reader has been here, and fetches ahead for itself.
      if (next.lastRead) return;
      next.wanted = this.#now;
      next.streak = streak + at - span.end;
      at = next.end;
    }
  }

  #hasRoom(): boolean {
    return this.#ahead.length < MOST_AHEAD;
  }

  #dropStale(): void {
    const { time, read } = this.#now;
    for (const span of this.#hasRoom() ? [] : this.#ahead.spans) {
      const isStale = time - span.wanted.time > PATIENCE_MS && read - span.wanted.read > RECENT_READS;
      if (!isStale) return;
      this.#retire(span);
    }
  }

  #fetch(start: number, end: number, streak: number, previousFetch?: number): Span {
    const span = this.#add(start, end, streak, this.requests.read(start, end - start), previousFetch);
    span.bytes.catch(() => this.#drop(span));
    return span;
  }

  #add(start: number, end: number, streak: number, bytes: Span['bytes'], previousFetch = LONGEST_GAP): Span {
    const span = {
      start,
      end,
      bytes,
      streak,
      previousFetch,
      lastRead: 0,
      unread: end - start,
      wanted: this.#now,
    };
    this.#spans.splice(this.#indexOf(start), 0, span);
    this.#ahead.add(span);
    return span;
  }

  #retire(span: Span): void {
    const isShort = span.end - span.start <= LONGEST_GAP;
    const pool = isShort ? this.#short : this.#behind;
    if (this.#ahead.delete(span) || pool.delete(span)) pool.add(span);
    for (const oldest of pool.spans) {
      if (pool.length <= (isShort ? MOST_SHORT : MOST_BEHIND)) break;
      this.#drop(oldest);
    }
  }

  #drop(span: Span): void {
    if ([this.#ahead, this.#behind, this.#short].some((pool) => pool.delete(span)))
      this.#spans.splice(this.#indexOf(span.start), 1);
  }
}

/**
 * Puts a cache before a source whose every read is costly, such as a request to a server. Neighbouring reads are
 * merged, and reading in order fetches up to 32 MiB ahead, in several requests at once. At most `concurrency` reads of
 * `source` run at once, and about 48 MiB are kept. `tail` is the source's last bytes, if they are at hand already.
 */
export function cacheRanges(source: Source, tail?: Uint8Array, concurrency = 64): Source {
  const cache = new RangeCache(source.size, new Requests(source, concurrency), tail);
  return {
    size: source.size,
    version: source.version,
    isRemote: true,
    disturbed: source.disturbed?.bind(source),
    read: limitStreams((offset, length, until) => cache.read(offset, length, until)),
    close() {
      cache.clear();
      return source.close();
    },
  };
}
