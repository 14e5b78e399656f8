import { EMPTY } from '../base/bytes.js';
import { ignore } from '../base/chunks.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import type { Storage } from '../plugins/storage.js';
import type { ZipView } from '../reader/view.js';
import { reproducibleMetadata } from './draft.js';
import type { EntryInput } from './input.js';
import { nameForType, overlay } from './new-entry.js';
import type { AddOptions, CopyOptions, WritingOptions } from './options.js';
import { type Changes, redraft } from './redraft.js';

/** The writing side of a {@link ZipWriter} or {@link ZipEditor}. */
export interface ZipTarget {
  /** Where the archive goes; `undefined` for a stream. */
  readonly storage: Storage | undefined;
  /** Adds an entry. A directory takes no input. */
  add(name: string, input?: EntryInput, options?: AddOptions): Promise<void>;
  /** Adds an entry of another archive without recompressing it. */
  copy(source: ZipView, entry: string | ZipEntry, options?: CopyOptions): Promise<void>;
  /** Adds an entry whose content is written to the stream. Closing the stream ends the entry. */
  writable(name: string, options?: AddOptions): WritableStream<Uint8Array>;
}

/** Checks the options of a copy and puts the archive's under them. */
export function describeCopy(
  entry: ZipEntry,
  own: CopyOptions,
  defaults: WritingOptions,
  settings: Settings,
): Changes {
  const { password, encryption, aesVersion, timestamps, align, reproducible } = defaults;
  const changes: Changes = {
    ...overlay({ password, encryption, aesVersion, timestamps, align, reproducible }, own),
    ...(reproducible && reproducibleMetadata(entry.type, own.mode ?? entry.mode)),
    name: nameForType(own.name ?? entry.name, entry.type),
  };
  redraft(entry, EMPTY, changes, settings.charset);
  return changes;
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
