import { asBytes } from '../../base/bytes.js';
import type { Storage } from '../../plugins/storage.js';
import { isStream, releaseStream, type Stream, watchStream } from './streams.js';

/**
 * Content for an entry. Text is written as UTF-8. Streams and iterables are read once; text, bytes, blobs
 * and storages, such as `file(path)`, can be read again.
 */
export type EntryData =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>
  | Pick<Storage, 'open'>;

/** Content, or a function that opens it when its turn comes. */
export type EntryInput = EntryData | (() => EntryData | Promise<EntryData>);

/** Content that can be read without waiting, or a function that opens it when its turn comes. */
export type SyncEntryInput = SyncEntryData | (() => SyncEntryData);

/** The kinds of {@link EntryData} that the synchronous API takes. */
export type SyncEntryData =
  string | Uint8Array | ArrayBuffer | Iterable<Uint8Array | string> | Pick<Storage, 'openSync'>;

export function isBlob(input: object): input is Blob {
  return 'size' in input && 'slice' in input;
}

/** Whether the input is a stream or an iterable. */
export function isOneShot(input: EntryInput | SyncEntryInput): input is EntryInput & Stream {
  return typeof input === 'object' && !asBytes(input) && isStream(input);
}

/** Refuses what is no input. */
export function acceptInput(input: EntryInput | SyncEntryInput): void {
  if (typeof input === 'string' || typeof input === 'function' || asBytes(input)) return;
  if (
    typeof input !== 'object' ||
    !input ||
    !(isStream(input) || isBlob(input) || 'open' in input || 'openSync' in input)
  ) {
    throw new TypeError(
      'The input must be text, bytes, a Blob, a stream, an iterable, a storage or a function',
    );
  }
  if (isStream(input)) watchStream(input);
}

/** Ends an input that will not be read. */
export function releaseInput(input: EntryInput | SyncEntryInput): void {
  if (input && isOneShot(input)) releaseStream(input);
}
