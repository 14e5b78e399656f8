import {
  type EntryInput,
  type Storage,
  type SyncEntryInput,
  ZipWriter,
  ZipWriterSync,
} from '@zipwright/core';
import { blobDraft } from './blob-draft.js';
import { additionsOf, type Entries, type GivenEntry, type ZipBytesOptions } from './entries.js';
import { memory } from './memory.js';

/** Thousands of entries that wait for their turn cost more in garbage collection than in compression. */
const ADDED_AT_ONCE = 128;

async function addAll(writer: ZipWriter, all: readonly GivenEntry<EntryInput>[]): Promise<void> {
  // A stream or a promise could fail unheard before the writer has it.
  const canWait = all.every(({ input }) => typeof input === 'string' || ArrayBuffer.isView(input));
  const step = canWait ? ADDED_AT_ONCE : all.length;
  let previous: Promise<unknown> | undefined;
  for (let at = 0; at < all.length; at += step) {
    const batch = Promise.all(
      all.slice(at, at + step).map(({ name, input, options }) => writer.add(name, input, options)),
    );
    // Two batches overlap, so that a codec's threads never run dry.
    batch.catch(() => {});
    await previous;
    previous = batch;
  }
  await previous;
}

async function zipInto(
  storage: Storage,
  entries: Entries<EntryInput>,
  options?: ZipBytesOptions,
): Promise<void> {
  const all = additionsOf(entries, options);
  const writer = await ZipWriter.create(storage, options);
  try {
    await addAll(writer, all);
    await writer.close();
  } catch (error) {
    await writer.abort(error);
    throw error;
  }
}

/** Makes an archive of names and contents. */
export async function zipBytes(
  entries: Entries<EntryInput>,
  options?: ZipBytesOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const store = memory();
  await zipInto(store, entries, options);
  return store.bytes();
}

/** As {@link zipBytes}, but gives a `Blob` of the type `application/zip`, and never holds all of it in an array. */
export async function zipBlob(entries: Entries<EntryInput>, options?: ZipBytesOptions): Promise<Blob> {
  const draft = blobDraft();
  await zipInto(draft, entries, options);
  return draft.blob();
}

/** {@link zipBytes} without promises. It writes the same bytes. */
export function zipBytesSync(
  entries: Entries<SyncEntryInput>,
  options?: ZipBytesOptions,
): Uint8Array<ArrayBuffer> {
  const all = additionsOf(entries, options);
  const store = memory();
  const writer = ZipWriterSync.create(store, options);
  for (const { name, input, options: own } of all) writer.add(name, input, own);
  writer.close();
  return store.bytes();
}
