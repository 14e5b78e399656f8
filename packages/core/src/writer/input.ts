import { ignore } from '../base/chunks.js';
import type { Storage } from '../plugins/storage.js';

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

/** The parts of a Node stream that matter here. */
interface NodeStream {
  on?(event: 'error', listener: () => void): unknown;
  destroy?(): unknown;
}

export function asBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  // No instanceof: the value may come from another realm, such as a frame or a test sandbox.
  return 'byteLength' in Object(value) ? new Uint8Array(value as ArrayBuffer) : undefined;
}

export function isBlob(input: object): input is Blob {
  return 'size' in input && 'slice' in input;
}

/** Whether the input is a stream or an iterable. */
export function isOneShot(input: EntryInput): boolean {
  if (typeof input !== 'object' || asBytes(input)) return false;
  return 'getReader' in input || Symbol.asyncIterator in input || Symbol.iterator in input;
}

/** Refuses what is no input. A Node stream that fails while it waits would otherwise end the process. */
export function acceptInput(input: EntryInput): void {
  if (typeof input === 'string' || typeof input === 'function' || asBytes(input)) return;
  if (typeof input !== 'object' || !input || !(isOneShot(input) || isBlob(input) || 'open' in input)) {
    throw new TypeError(
      'The input must be text, bytes, a Blob, a stream, an iterable, a storage or a function',
    );
  }
  (input as NodeStream).on?.('error', ignore);
}

/** Ends a stream that will not be read any further. */
export function releaseInput(input: EntryInput): void {
  if (typeof input !== 'object') return;
  if ('cancel' in input && !input.locked) input.cancel().catch(ignore);
  (input as NodeStream).destroy?.();
}
