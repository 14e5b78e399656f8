import { ignore } from '../../base/abort.js';
import { asBytes } from '../../base/bytes.js';
import type { Storage } from '../../plugins/storage.js';
import { isStream, releaseStream, watchStream } from './streams.js';

/**
 * Content for an entry. Text is written as UTF-8. Streams, iterables and responses are read once; text, bytes, blobs
 * and storages, such as `file(path)`, can be read again.
 */
export type EntryData =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>
  | Pick<Storage, 'open'>;

/** Content, a promise of it, or a function that opens it when its turn comes. */
export type EntryInput = EntryData | PromiseLike<EntryData> | (() => EntryData | Promise<EntryData>);

/** Content that can be read without waiting, or a function that opens it when its turn comes. */
export type SyncEntryInput = SyncEntryData | (() => SyncEntryData);

/** The kinds of {@link EntryData} that the synchronous API takes. */
export type SyncEntryData =
  string | Uint8Array | ArrayBuffer | Iterable<Uint8Array | string> | Pick<Storage, 'openSync'>;

export function isBlob(input: object): input is Blob {
  return 'size' in input && 'slice' in input;
}

export function isResponse(input: object): input is Response {
  return 'bodyUsed' in input;
}

/** Whether the input can be read only once, or may turn out so. */
export function isOneShot(input: EntryInput | SyncEntryInput): boolean {
  return (
    typeof input === 'object' && !asBytes(input) && (isStream(input) || isResponse(input) || 'then' in input)
  );
}

/** The date of a `File`. */
export function dateOf(input: unknown): Date | undefined {
  const time = (input as Partial<File> | undefined)?.lastModified;
  return typeof time === 'number' && Math.abs(time) <= 8.64e15 ? new Date(time) : undefined;
}

/** Refuses what is no input. */
export function checkInput(input: EntryInput | SyncEntryInput): void {
  if (typeof input === 'string' || typeof input === 'function' || asBytes(input)) return;
  if (
    typeof input !== 'object' ||
    !input ||
    !(isOneShot(input) || isBlob(input) || 'open' in input || 'openSync' in input)
  ) {
    throw new TypeError(
      'The input must be text, bytes, a Blob, a Response, a stream, an iterable, a storage, a promise or a function',
    );
  }
}

/** The same, and it watches over an input that could fail or be drained before its turn. */
export function acceptInput(input: EntryInput | SyncEntryInput): void {
  checkInput(input);
  if (typeof input !== 'object' || asBytes(input)) return;
  if ('then' in input) Promise.resolve(input).then(acceptInput).catch(ignore);
  else if (isStream(input)) watchStream(input);
}

/** Ends an input that will not be read. */
export function releaseInput(input: EntryInput | SyncEntryInput | null): void {
  if (!input || typeof input !== 'object' || asBytes(input)) return;
  if (isResponse(input)) releaseInput(input.body);
  else if (isStream(input)) releaseStream(input);
  else if ('then' in input) input.then(releaseInput, ignore);
}
