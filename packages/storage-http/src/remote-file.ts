import { ZipError, type ZipErrorDetails } from '@zipwright/core';
import type { Client, Reply } from './client.js';
import {
  contentRange,
  difference,
  type FileState,
  isEncoded,
  isFramed,
  isRange,
  sentLength,
  stateOf,
} from './reply-headers.js';

/** Covers the longest end record with its comment, and the directory of about a thousand entries. */
const TAIL_SIZE = 1 << 17;
/** Up to this size, taking a whole file that is on its way costs less than further requests. */
const SMALL_FILE = 1 << 20;
/** A server that answers one request at a time cannot answer a second while the first is held. */
const PROBE_TIMEOUT_MS = 2000;

/** Bytes of the file, and where they lie. */
interface Piece {
  readonly start: number;
  readonly bytes: Uint8Array;
}

function statusOf(error: unknown): unknown {
  return error instanceof ZipError && error.code !== 'TRUNCATED' ? error.actual : undefined;
}

/**
 * One version of a file on a server. Every reply is compared with the first. Conditional requests
 * would do less: servers may ignore them, and they cost a browser a preflight.
 */
export class RemoteFile {
  #state: FileState = {};
  /** The whole file, once the server has shown that it serves no usable ranges. */
  #whole: Promise<Uint8Array> | undefined;
  /** Whether a `Content-Range` has given the size. A `Content-Length` may count a form that CORS hides. */
  #isSizeSure = false;
  readonly #client: Client;
  readonly #maxDownload: number;

  constructor(client: Client, maxDownload: number) {
    this.#client = client;
    this.#maxDownload = maxDownload;
  }

  get size(): number {
    return this.#state.size ?? 0;
  }

  get version(): string | undefined {
    return this.#state.tag ?? this.#state.modified;
  }

  /** Learns the size, and returns the end of the file if that came with it. */
  async open(): Promise<Uint8Array | undefined> {
    const tail = await this.#client
      .request('GET', `-${TAIL_SIZE}`, (reply) => this.#readTail(reply))
      .catch((error) => {
        // Some servers refuse a range that counts from the end. In a browser such a range needs a
        // preflight, whose refusal looks like a network failure.
        const refused = [400, 405, 406, 416, 501].includes(statusOf(error) as number);
        if (refused || (globalThis.location && error?.cause instanceof TypeError)) return undefined;
        throw error;
      });
    if (this.#state.size === undefined) await this.#askSize();
    if (this.#state.size === undefined) await this.#download();
    return this.#isSizeSure && tail && tail.start + tail.bytes.length === this.size ? tail.bytes : undefined;
  }

  /** The bytes from `start` up to `end`, in one request unless the server caps its ranges. */
  async fetch(start: number, end: number): Promise<Uint8Array> {
    try {
      const first = await this.#fetchSome(start, end);
      if (first.length === end - start) return first;
      const bytes = new Uint8Array(end - start);
      bytes.set(first);
      for (let at = first.length; at < bytes.length; ) {
        const more = await this.#fetchSome(start + at, end);
        bytes.set(more, at);
        at += more.length;
      }
      return bytes;
    } catch (error) {
      throw [404, 410, 416].includes(statusOf(error) as number) ? this.#changed({ cause: error }) : error;
    }
  }

  release(): void {
    this.#whole = undefined;
  }

  async #readTail(reply: Reply): Promise<Piece | undefined> {
    if (isRange(reply)) return this.#readPiece(reply);
    // Just as many bytes as were asked for may be the range, whatever the status says.
    if (sentLength(reply) === TAIL_SIZE) return undefined;
    this.#observe(stateOf(reply));
    // A server may ignore only the ranges that count from the end, and need not say so. Azure is one.
    const { size } = this;
    const offer = reply.headers.get('accept-ranges');
    if (size > TAIL_SIZE && (offer === 'bytes' || size > this.#maxDownload)) return undefined;
    const piece = size > SMALL_FILE && offer !== 'none' && (await this.#probe());
    if (piece) return piece === true ? undefined : piece;
    const bytes = await this.#readWhole(reply);
    if (bytes.length === TAIL_SIZE && sentLength(reply) === undefined) return undefined;
    this.#whole = Promise.resolve(this.#takeWhole(bytes));
    return undefined;
  }

  /**
   * Tries a plain range, and gives its bytes or else whether it was served. The reply with the whole file waits
   * meanwhile, since a link may work only once.
   */
  async #probe(): Promise<Piece | boolean> {
    const range = `${this.size - TAIL_SIZE}-${this.size - 1}`;
    const read = async (reply: Reply): Promise<boolean | Piece> =>
      isRange(reply) && !isEncoded(reply) && ((await this.#readPiece(reply)) ?? true);
    return this.#client.tryOnce(range, PROBE_TIMEOUT_MS, read).catch(() => false);
  }

  async #readPiece(reply: Reply): Promise<Piece | undefined> {
    this.#observeRange(reply);
    const { start, end = 0 } = contentRange(reply);
    if (isEncoded(reply) || start === undefined || end - start > TAIL_SIZE) return undefined;
    return { start, bytes: await this.#readExactly(reply, Math.max(0, end - start)) };
  }

  /** Presigned URLs refuse HEAD, but the headers of a GET that goes no further say the same. */
  async #askSize(): Promise<void> {
    this.#observe(await this.#head());
    if (this.#state.size !== undefined) return;
    await this.#client.request('GET', undefined, async (reply) => this.#observe(stateOf(reply)));
  }

  async #head(): Promise<FileState> {
    try {
      const state = await this.#client.request('HEAD', undefined, async (reply) => stateOf(reply));
      // Some gateways give the length of the reply's own body, which is empty.
      return state.size === 0 ? {} : state;
    } catch (error) {
      if (error instanceof ZipError && (error.code === 'IO_ERROR' || error.code === 'NOT_FOUND')) return {};
      throw error;
    }
  }

  async #fetchSome(start: number, end: number): Promise<Uint8Array> {
    // A server that has a byte beyond the supposed end sends it, and so shows that the size is wrong.
    const last = end === this.size && !this.#isSizeSure ? end : end - 1;
    const readRange = async (reply: Reply): Promise<Uint8Array | undefined> => {
      if (!isRange(reply) || isEncoded(reply)) return undefined;
      this.#observeRange(reply);
      const { start: sentStart = start, end: sentEnd = end } = contentRange(reply);
      if (sentStart !== start || sentEnd <= start || sentEnd > this.size) {
        throw this.#client.endpoint.fault('IO_ERROR', 'sent another range than the one asked for', {
          expected: `${start}-${end - 1}`,
          actual: reply.headers.get('content-range') ?? undefined,
        });
      }
      return sentEnd > end ? reply.read(end - start, end - start) : this.#readExactly(reply, sentEnd - start);
    };
    const bytes = this.#whole ? undefined : await this.#client.request('GET', `${start}-${last}`, readRange);
    return bytes ?? (await this.#download()).subarray(start, end);
  }

  /** A longer body was decoded on the way, or belongs to a longer file, so its first bytes are only a part. */
  async #readExactly(reply: Reply, length: number): Promise<Uint8Array> {
    const bytes = await reply.read(length + 1, length);
    if (bytes.length === length) return bytes;
    const predicate = 'sent more than its headers say; let Content-Range and Content-Encoding through';
    throw this.#client.endpoint.fault('IO_ERROR', predicate, { expected: length });
  }

  #download(): Promise<Uint8Array> {
    this.#whole ??= this.#client
      .request('GET', undefined, async (reply) => this.#takeWhole(await this.#readWhole(reply)))
      .catch((error) => {
        this.release();
        throw error;
      });
    return this.#whole;
  }

  async #readWhole(reply: Reply): Promise<Uint8Array> {
    this.#observe(stateOf(reply));
    if (isRange(reply) && (isEncoded(reply) || contentRange(reply).size === undefined)) {
      throw this.#client.endpoint.fault('IO_ERROR', 'sent a range when it was asked for the whole file');
    }
    const expected = this.#maxDownload;
    const bytes = this.size > expected ? undefined : await reply.read(expected + 1, this.size);
    if (!bytes || bytes.length > expected) {
      const predicate = `is not served in ranges, and is larger than maxDownload, which is ${expected}`;
      throw this.#client.endpoint.fault('LIMIT_EXCEEDED', predicate, {
        expected,
        remedy: { kind: 'maxDownload' },
      });
    }
    if (this.#state.size === undefined && !isFramed(reply)) this.#observe(await this.#head());
    return bytes;
  }

  #takeWhole(bytes: Uint8Array): Uint8Array {
    if (bytes.length < this.size) {
      const details = { expected: this.size, actual: bytes.length };
      throw this.#client.endpoint.fault('TRUNCATED', `sent ${bytes.length} of ${this.size} bytes`, details);
    }
    this.#observe({ size: bytes.length });
    return bytes;
  }

  #observeRange(reply: Reply): void {
    const state = stateOf(reply);
    this.#observe(state);
    this.#isSizeSure ||= state.size !== undefined;
  }

  #observe(seen: FileState): void {
    const known = this.#state;
    const key = difference(known, seen);
    if (key) throw this.#changed({ expected: String(known[key]), actual: String(seen[key]) });
    this.#state = {
      size: known.size ?? seen.size,
      tag: known.tag ?? seen.tag,
      modified: known.modified ?? seen.modified,
    };
  }

  #changed(details: ZipErrorDetails): ZipError {
    return this.#client.endpoint.fault('SOURCE_CHANGED', 'changed while it was read; open it again', details);
  }
}
