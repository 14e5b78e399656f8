import { ZipError, type ZipErrorDetails } from '@zipwright/core';
import type { Client, Reply } from './client.js';
import { contentRange, difference, type FileState, isEncoded, stateOf } from './reply-headers.js';

/** Covers the longest end record with its comment, and the directory of about a thousand entries. */
const TAIL_SIZE = 1 << 17;
/** Up to this size, taking a whole file that is on its way costs less than further requests. */
const SMALL_FILE = 1 << 20;
/** A server that answers one request at a time cannot answer a second while the first is held. */
const PROBE_TIMEOUT_MS = 2000;

/** Bytes of the file, and where they lie if the reply showed that. */
interface Piece {
  readonly start?: number;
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
    if (!tail) return undefined;
    // Without a Content-Range, only its length shows that the tail is complete.
    const { start = Math.max(0, this.size - TAIL_SIZE), bytes } = tail;
    return start + bytes.length === this.size ? bytes : undefined;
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
    this.#observe(stateOf(reply));
    if (reply.status === 206) return this.#readPiece(reply);
    // A server may ignore only the ranges that count from the end, and need not say so. Azure is one.
    const { size } = this;
    const offer = reply.headers.get('accept-ranges');
    if (size > TAIL_SIZE && (offer === 'bytes' || size > this.#maxDownload)) return undefined;
    const piece = size > SMALL_FILE && offer !== 'none' ? await this.#probe() : undefined;
    if (piece) return piece;
    this.#whole = Promise.resolve(await this.#readWhole(reply));
    return undefined;
  }

  /** Tries a plain range. The reply with the whole file waits meanwhile, since a link may work only once. */
  async #probe(): Promise<Piece | undefined> {
    const range = `${this.size - TAIL_SIZE}-${this.size - 1}`;
    const read = async (reply: Reply): Promise<Piece | undefined> => {
      if (reply.status !== 206) return undefined;
      this.#observe(stateOf(reply));
      return this.#readPiece(reply);
    };
    return this.#client.tryOnce(range, PROBE_TIMEOUT_MS, read).catch(() => undefined);
  }

  async #readPiece(reply: Reply): Promise<Piece | undefined> {
    if (isEncoded(reply)) return undefined;
    const { start, end = 0 } = contentRange(reply);
    if (start === undefined) return { bytes: await reply.read(TAIL_SIZE) };
    const length = Math.max(0, Math.min(end - start, TAIL_SIZE));
    return { start, bytes: await reply.read(length, length) };
  }

  /** Presigned URLs refuse HEAD, but the headers of a GET that goes no further say the same. */
  async #askSize(): Promise<void> {
    const observe = async (reply: Reply): Promise<void> => this.#observe(stateOf(reply));
    await this.#client.request('HEAD', undefined, observe).catch((error) => {
      if (error?.code !== 'IO_ERROR' && error?.code !== 'NOT_FOUND') throw error;
    });
    if (this.#state.size === undefined) await this.#client.request('GET', undefined, observe);
  }

  async #fetchSome(start: number, end: number): Promise<Uint8Array> {
    const readRange = async (reply: Reply): Promise<Uint8Array | undefined> => {
      this.#observe(stateOf(reply));
      if (reply.status === 200 || isEncoded(reply)) return undefined;
      const sent = contentRange(reply);
      const length = Math.min(sent.end ?? end, end) - start;
      if ((sent.start ?? start) === start && length > 0) return reply.read(length, length);
      throw this.#client.endpoint.fault('IO_ERROR', 'sent another range than the one asked for', {
        expected: `${start}-${end - 1}`,
        actual: reply.headers.get('content-range') ?? undefined,
      });
    };
    const bytes = this.#whole
      ? undefined
      : await this.#client.request('GET', `${start}-${end - 1}`, readRange);
    return bytes ?? (await this.#download()).subarray(start, end);
  }

  #download(): Promise<Uint8Array> {
    this.#whole ??= this.#client
      .request('GET', undefined, (reply) => this.#readWhole(reply))
      .catch((error) => {
        this.release();
        throw error;
      });
    return this.#whole;
  }

  async #readWhole(reply: Reply): Promise<Uint8Array> {
    this.#observe(stateOf(reply));
    const expected = this.#maxDownload;
    const bytes = this.size > expected ? undefined : await reply.read(expected + 1, this.size);
    if (!bytes || bytes.length > expected) {
      const predicate = `is not served in ranges, and is larger than the maxDownload option, which is ${expected}`;
      throw this.#client.endpoint.fault('LIMIT_EXCEEDED', predicate, { expected });
    }
    this.#observe({ size: bytes.length });
    return bytes;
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
