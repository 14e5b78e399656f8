import { ZipError } from '@zipwright/core';
import { Lanes } from '@zipwright/core/plugin';
import type { Endpoint } from './endpoint.js';

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
/** What `fetch` itself drops on a redirect to another origin. */
const CREDENTIALS = ['authorization', 'proxy-authorization', 'cookie', 'host'];
const FIRST_BACKOFF_MS = 200;
const LONGEST_WAIT_MS = 60_000;
/** Timers overflow past this. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface Policy {
  fetch(url: string, init: RequestInit): Promise<Response>;
  timeout: number;
  retries: number;
  /** Whether `fetch` is the caller's, which may add credentials of its own to whatever it is given. */
  isOwnFetch: boolean;
}

/** A successful response. Whatever is left unread of its body is discarded. */
export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  /** The body, or its first `limit` bytes. One that ends before `promised` bytes fails the attempt. */
  read(limit: number, promised?: number): Promise<Uint8Array>;
}

/** A failure that another attempt may get past, after at least `wait` milliseconds. */
class Setback {
  constructor(
    readonly error: ZipError,
    readonly wait = 0,
  ) {}
}

/** Cloudflare's workers throw on the `cache` option, unless their compatibility date is recent. */
function uncached(url: string): RequestInit {
  const init: RequestInit = { cache: 'no-store' };
  try {
    new globalThis.Request(url, init);
    return init;
  } catch {
    return globalThis.Request ? {} : init;
  }
}

/** Makes requests to one endpoint, with time-outs and retries. */
export class Client {
  readonly #policy: Policy;
  readonly #lanes = new Lanes();
  readonly #closed = new AbortController();
  /** One for each attempt or wait under way. Listeners on one signal would make Node warn. */
  readonly #stoppers = new Set<(reason: unknown) => void>();

  /** Where a redirect has led. Later requests go straight there. */
  #shortcut: string | undefined;
  #hasSucceeded = false;

  constructor(
    readonly endpoint: Endpoint,
    policy: Policy,
  ) {
    this.#policy = policy;
  }

  /** Fails every request, present and future, with `reason`. */
  close(reason: unknown): void {
    this.#closed.abort(reason);
    for (const stop of this.#stoppers) stop(reason);
  }

  throwIfClosed(): void {
    this.#closed.signal.throwIfAborted();
  }

  /** Runs `use` on the reply, anew for each attempt. An error for a status has that as its `actual`. */
  async request<T>(method: string, range: string | undefined, use: (reply: Reply) => Promise<T>): Promise<T> {
    // A HEAD may be made while a reply holds the only lane, and would wait for it for ever.
    const lanes = method === 'HEAD' ? new Lanes() : this.#lanes;
    for (;;) {
      const outcome = await lanes.run(async (narrow) => {
        for (let attempt = 0; ; attempt++) {
          try {
            return { result: await this.#attempt(method, range, this.#policy.timeout, use) };
          } catch (failure) {
            this.throwIfClosed();
            const isSetback = failure instanceof Setback;
            const wait = isSetback ? failure.wait : 0;
            // A server that limits connections refuses, drops or ignores the others. That uses up no retry.
            const mayBeLimit = isSetback || (failure instanceof ZipError && failure.actual === 403);
            if (mayBeLimit && wait <= LONGEST_WAIT_MS && narrow()) return { wait };
            if (!isSetback) throw failure;
            if (attempt === this.#policy.retries || wait > LONGEST_WAIT_MS) throw failure.error;
            const backoff = FIRST_BACKOFF_MS * 2 ** attempt * (1 - Math.random() / 2);
            await this.#within(Math.min(Math.max(wait, backoff), LONGEST_WAIT_MS));
          }
        }
      });
      if (outcome.wait === undefined) return outcome.result;
      await this.#within(outcome.wait);
    }
  }

  /** A `GET` that is not repeated, and whose headers must come within `timeout`. Its failure means nothing. */
  tryOnce<T>(range: string, timeout: number, use: (reply: Reply) => Promise<T>): Promise<T> {
    return this.#attempt('GET', range, Math.min(timeout, this.#policy.timeout), use);
  }

  async #attempt<T>(
    method: string,
    range: string | undefined,
    timeout: number,
    use: (reply: Reply) => Promise<T>,
    takesShortcut = method === 'GET',
  ): Promise<T> {
    this.throwIfClosed();
    const { fetch } = this.#policy;
    const shortcut = takesShortcut ? this.#shortcut : undefined;
    const url = shortcut ?? this.endpoint.url;
    const headers = new Headers(this.endpoint.headers);
    if (!this.#isHome(url)) for (const name of CREDENTIALS) headers.delete(name);
    if (range) headers.set('range', `bytes=${range}`);
    const connection = new AbortController();
    const init: RequestInit = { method, headers, signal: connection.signal, ...uncached(url) };
    const responding = (async () => fetch(url, init))();
    let body: ReadableStreamDefaultReader<Uint8Array> | undefined;
    let isAnswered = false;
    try {
      const response = await this.#hear(responding, timeout);
      body = response.body?.getReader();
      if (response.status !== 200 && response.status !== 206) throw this.#refusal(response);
      this.#hasSucceeded = true;
      // A signed address is good for one method only.
      if (
        response.redirected &&
        method === 'GET' &&
        (!this.#policy.isOwnFetch || this.#isHome(response.url))
      ) {
        this.#shortcut = response.url;
      }
      isAnswered = true;
      const read: Reply['read'] = (limit, promised = 0) => this.#read(body, limit, promised);
      return await use({ status: response.status, headers: response.headers, read });
    } catch (failure) {
      if (!shortcut || isAnswered) throw failure;
      // The address may have expired or been good for one request, and the first one leads to a new one.
      if (this.#shortcut === shortcut) this.#shortcut = undefined;
    } finally {
      // Cancelling a body that has ended keeps the connection for the next request.
      if (body) body.cancel().catch(() => {});
      else {
        connection.abort();
        // A caller's fetch may have dropped the signal, and answer late.
        responding.then((late) => late.body?.cancel()).catch(() => {});
      }
    }
    return this.#attempt(method, range, timeout, use, false);
  }

  #isHome(url: string): boolean {
    return new URL(url).origin === new URL(this.endpoint.url).origin;
  }

  async #read(
    body: ReadableStreamDefaultReader<Uint8Array> | undefined,
    limit: number,
    promised: number,
  ): Promise<Uint8Array> {
    // Pages that are never written cost nothing, and `promised` is at most `limit`.
    let bytes = new Uint8Array(promised);
    let length = 0;
    for (let excess = false; body && !excess; ) {
      const { done, value } = await this.#hear(body.read());
      if (done) break;
      const part = value.subarray(0, limit - length);
      if (length + part.length > bytes.length) {
        const smaller = bytes;
        bytes = new Uint8Array(Math.min(limit, 2 * (length + part.length)));
        bytes.set(smaller);
      }
      bytes.set(part, length);
      length += part.length;
      excess = part.length < value.length;
    }
    if (length >= promised) return bytes.subarray(0, length);
    const details = { expected: promised, actual: length };
    throw new Setback(this.endpoint.fault('TRUNCATED', `sent ${length} of ${promised} bytes`, details));
  }

  #refusal({ status, headers }: Response): ZipError | Setback {
    const after = headers.get('retry-after') ?? '';
    const wait = (/^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now()) || 0;
    const advice = wait > 0 ? `; try again in ${Math.ceil(wait / 1000)} s` : '';
    if (this.#hasSucceeded && (status === 401 || status === 403)) {
      // The system's code for an expired key says that every later request would fail too.
      const cause = Object.assign(new Error('Access has ended'), { code: 'EKEYEXPIRED' });
      const predicate = `answered with status ${status}: the link or the credentials have expired`;
      return this.endpoint.fault('IO_ERROR', predicate, { actual: status, cause });
    }
    const code = status === 404 || status === 410 ? 'NOT_FOUND' : 'IO_ERROR';
    const error = this.endpoint.fault(code, `answered with status ${status}${advice}`, { actual: status });
    return PASSING_STATUSES.includes(status) ? new Setback(error, wait) : error;
  }

  /** Waits for the network's next word, for no longer than the time-out. */
  async #hear<T>(word: Promise<T>, timeout = this.#policy.timeout): Promise<T> {
    const heard = await this.#within(Math.min(timeout, LONGEST_TIMER_MS), word).catch((error) => {
      throw error instanceof ZipError ? error : new Setback(this.endpoint.networkFault(error));
    });
    if (heard !== undefined) return heard;
    const predicate = `was silent for ${timeout} ms; raise the timeout option if it is only slow`;
    throw new Setback(this.endpoint.fault('TIMEOUT', predicate, { expected: timeout }));
  }

  /** Gives the result of `work`, or nothing once the time has passed. Closing the client rejects it. */
  #within<T>(milliseconds: number, work?: Promise<T>): Promise<T | undefined> {
    let release: () => void;
    return new Promise<T | undefined>((resolve, reject) => {
      const timer = setTimeout(() => resolve(undefined), milliseconds);
      this.#stoppers.add(reject);
      release = () => {
        clearTimeout(timer);
        this.#stoppers.delete(reject);
      };
      work?.then(resolve, reject);
      this.throwIfClosed();
    }).finally(() => release());
  }
}
