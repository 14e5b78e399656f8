// What an archive can be read from. `openZip`, `unzipBytes` and `unzipFile` all take the same.
import { type ReaderOptions, type Storage, type StreamInput, ZipError } from '@zipwright/core';
import { readAll } from '@zipwright/core/plugin';
import type { HttpOptions } from '@zipwright/storage-http';
import { memory } from '@zipwright/storage-memory';
import { type ArchiveData, type ArchivePlace, has, isAddress, isReadable, storageOf } from './places.js';
import type { Platform } from './platform.js';

/** An archive that arrives once, from start to end: a web or Node stream, or the body of a `Response` or a `Request`. */
export type ArchiveStream = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Response | Request;

/** Anything that an archive can be read from. */
export type ArchiveSource = ArchivePlace | ArchiveData | ArchiveStream;

/** What the calls take that open an archive themselves. `headers` go with the requests for a URL. */
export interface SourceOptions extends ReaderOptions, Pick<HttpOptions, 'headers'> {}

const isBlobUrl = (url: string | URL): boolean => /^blob:.*[/:]/.test(`${url}`);

/** In Firefox a `Request` has content, but no `body`. */
async function* wholeBody(message: Response | Request): AsyncGenerator<Uint8Array> {
  if (message.body !== null) yield new Uint8Array(await message.arrayBuffer());
}

function bodyOf(message: Response | Request): StreamInput {
  if (message.bodyUsed) throw new TypeError('The body has been read already.');
  if (!('ok' in message) || message.ok) return message.body ?? wholeBody(message);
  message.body?.cancel().catch(() => {});
  const { status } = message;
  const code = status === 404 || status === 410 ? 'NOT_FOUND' : 'IO_ERROR';
  throw new ZipError(code, `The response has status ${status}`, { actual: status });
}

/** Fetches all of an archive in one request when it is opened. That is all that a `blob:` URL allows. */
export function fetched(url: string | URL, { headers, limits }: SourceOptions): Storage {
  return {
    async open({ signal } = {}) {
      const response = await fetch(url, { headers: headers as HeadersInit, signal }).catch((cause) => {
        signal?.throwIfAborted();
        throw new ZipError(isBlobUrl(url) ? 'NOT_FOUND' : 'IO_ERROR', 'The URL could not be fetched', {
          cause,
        });
      });
      return memory(
        isBlobUrl(url) ? await response.blob() : await readAll(bodyOf(response), { limits, signal }),
      ).open();
    },
  };
}

/** `call` names the function in the error for an argument that is no source. */
export function resolveSource(
  platform: Platform,
  source: unknown,
  options: SourceOptions,
  call: string,
): { readonly stream: StreamInput } | { readonly storage: Storage } {
  if (has(source, 'bodyUsed')) return { stream: bodyOf(source as Response | Request) };
  if (isReadable(source)) return { stream: source };
  if (isAddress(source) && isBlobUrl(source)) return { storage: fetched(source, {}) };
  const usage = `${call}() takes a path, a URL, bytes, a Blob, a Response, a Request, a readable stream, a file handle or a storage.`;
  return { storage: storageOf(platform, source, usage, options) };
}
