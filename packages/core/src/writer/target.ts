import { ignore } from '../base/chunks.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import type { Storage } from '../plugins/storage.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { EntryInput } from './input.js';
import type { Job } from './job.js';
import type { AddOptions, CopyOptions, WritingOptions } from './options.js';

/** The writing side of a {@link ZipWriter} or {@link ZipEditor}. */
export interface ZipTarget {
  /** Where the archive goes; `undefined` for a stream. */
  readonly storage: Storage | undefined;
  /** Adds an entry. A directory takes no input. */
  add(name: string, input?: EntryInput, options?: AddOptions): Promise<void>;
  /** Adds an entry whose content is written to the stream. Closing the stream ends the entry. */
  writable(name: string, options?: AddOptions): WritableStream<Uint8Array>;
  /** The way in for `copyEntry`. @internal */
  accept(describe: DescribeCopy, replace?: boolean): Promise<void>;
}

/** Checks a copy's options, over those of its target. */
export type DescribeCopy = (defaults: WritingOptions, settings: Settings) => Copy;

/** An entry of another archive, ready to be written. */
export interface Copy {
  readonly name: string;
  readonly entry: ZipEntry;
  readonly from: Snapshot;
  /** Makes a job, with any further changes. */
  job(later?: CopyOptions): Job;
}

export function entryWritable(
  add: (input: ReadableStream<Uint8Array>) => Promise<void>,
): WritableStream<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const writer = writable.getWriter();
  const added = add(readable);
  // A refused name fails before the stream is read; cancelling releases a write that waits.
  added.catch(() => readable.cancel()).catch(ignore);
  const orCause = (step: Promise<void>): Promise<void> =>
    step.catch((error) => added.then(() => Promise.reject(error)));
  return new WritableStream({
    // Copied, so that the caller may reuse its buffer once the write resolves.
    write: (chunk) => orCause(writer.write(typeof chunk === 'string' ? chunk : new Uint8Array(chunk))),
    close: () => orCause(writer.close()).then(() => added),
    abort: (reason) => writer.abort(reason),
  });
}
