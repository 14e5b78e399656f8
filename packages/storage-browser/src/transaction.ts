import { type BeginOptions, type Transaction, ZipError } from '@zipwright/core';
import { explained, WHILE_WRITING } from './faults.js';
import type { BrowserFileHandle } from './handle.js';
import { openSource } from './source.js';

async function checkVersion(handle: BrowserFileHandle, expected: BeginOptions['ifVersion']): Promise<void> {
  if (expected === undefined) return;
  const current = await openSource(handle).catch((error) => {
    if (error instanceof ZipError && error.code === 'NOT_FOUND') return undefined;
    throw error;
  });
  // A picker and `getFileHandle` both make an empty file, so that counts as nothing stored.
  if (expected === null ? !current?.size : current?.version === expected) return;
  const fault = expected === null ? 'already holds data' : 'has been changed by another writer';
  throw new ZipError('CONFLICT', `${handle.name} ${fault}`);
}

/** Keeps the origin's other tabs and workers from committing meanwhile. A handle tells no more than its name. */
async function exclusively(handle: BrowserFileHandle, work: () => Promise<void>): Promise<void> {
  const locks = globalThis.navigator?.locks;
  await (locks ? locks.request(`zipwright:${handle.name}`, work) : work());
}

export async function beginTransaction(
  handle: BrowserFileHandle,
  { keep, ifVersion }: BeginOptions,
): Promise<Transaction> {
  if (!handle.createWritable) {
    throw new ZipError(
      'READ_ONLY',
      `${handle.name} cannot be written, since this browser lacks createWritable()`,
    );
  }
  const writing = <T>(call: Promise<T>): Promise<T> => explained(handle, WHILE_WRITING, call);
  await checkVersion(handle, ifVersion);
  const writer = await writing(handle.createWritable({ keepExistingData: keep > 0 }));
  // A stream that has failed or closed has no temporary file left to discard.
  const abort = (): Promise<void> => writer.abort().catch(() => {});
  const writeAt = (position: number, bytes: Uint8Array): Promise<void> => {
    // WebKit stores the whole buffer behind a view.
    const data = bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
    return writing(writer.write({ type: 'write', position, data: data as Uint8Array<ArrayBuffer> }));
  };

  // A failed call ends the stream, and the browser then discards the temporary file.
  if (keep > 0) await writing(writer.truncate(keep));
  let end = keep;
  return {
    async write(bytes) {
      await writeAt(end, bytes);
      end += bytes.length;
    },
    patch: writeAt,
    commit: () =>
      exclusively(handle, async () => {
        await checkVersion(handle, ifVersion);
        await writing(writer.close());
      }),
    abort,
  };
}
