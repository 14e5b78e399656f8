import type { Source, Storage } from '@zipwright/core';
import { cacheRanges, plainOptions, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { Client } from './client.js';
import { parseEndpoint } from './endpoint.js';
import { RemoteFile } from './remote-file.js';

/** Options of {@link http}. */
export interface HttpOptions {
  /** Sent with every request. */
  readonly headers?: Headers | Record<string, string> | [string, string][];
  /** Used in place of the global `fetch`: for a proxy, cookies or signed requests. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Milliseconds of silence after which a request fails. `Infinity` waits for ever. Default: 30,000. */
  readonly timeout?: number;
  /** How often a request is repeated after a failure that may pass. Default: 3. */
  readonly retries?: number;
  /** The largest archive, in bytes, to hold in memory when the server serves no ranges. Default: 256 MiB. */
  readonly maxDownload?: number;
  /** The most requests that run at once. Default: 64. */
  readonly concurrency?: number;
}

/**
 * A read-only storage for the archive at a URL, which fetches only the ranges that are read.
 * A user name and password in the URL are sent as basic authentication.
 */
export function http(url: string | URL, options: HttpOptions = {}): Storage {
  const { timeout = 30_000, retries = 3, maxDownload = 2 ** 28, concurrency = 64 } = plainOptions(options);
  warnOfUnknownOptions(options);
  if (!(timeout > 0)) throw new RangeError(`Invalid timeout: ${timeout}`);
  if (!(Number.isInteger(retries) && retries >= 0)) throw new RangeError(`Invalid retries: ${retries}`);
  if (!(concurrency >= 1)) throw new RangeError(`Invalid concurrency: ${concurrency}`);
  if (!(maxDownload >= 0)) throw new RangeError(`Invalid maxDownload: ${maxDownload}`);
  if (options.fetch && typeof options.fetch !== 'function')
    throw new TypeError('The fetch option must be a function');
  const endpoint = parseEndpoint(url, options.headers);
  // Left alone, fetch invites compression, which hides the size. But it may also extend or drop this
  // header, which would break a signature that a caller's fetch has made.
  if (options.fetch) endpoint.headers.delete('accept-encoding');
  else endpoint.headers.set('accept-encoding', 'identity');

  return {
    async open({ signal } = {}) {
      signal?.throwIfAborted();
      const client = new Client(endpoint, {
        fetch: options.fetch ?? fetch,
        timeout,
        retries,
        isOwnFetch: !!options.fetch,
      });
      const stop = (): void => client.close(signal?.reason);
      signal?.addEventListener('abort', stop);
      const file = new RemoteFile(client, maxDownload);
      const tail = await file.open().finally(() => signal?.removeEventListener('abort', stop));
      const requests: Source = {
        size: file.size,
        version: file.version,
        read: (offset, length) => file.fetch(offset, offset + length),
        async close() {
          client.close(endpoint.fault('CANCELLED', 'was closed'));
          file.release();
        },
      };
      return cacheRanges(requests, tail, concurrency);
    },
  };
}
