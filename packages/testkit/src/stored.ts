import type { BeginOptions, Source, Storage, Transaction } from '@zipwright/core';
import { checkBytes, hasCode } from './assertions.js';

export type WritableStorage = Storage & Required<Pick<Storage, 'begin'>>;

/** Lends a source to `use`, and closes it however that ends. */
export async function withSource<T>(
  opening: Promise<Source>,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const source = await opening;
  try {
    return await use(source);
  } finally {
    await source.close();
  }
}

export function checkHolds(opening: Promise<Source>, bytes: Uint8Array, what: string): Promise<void> {
  return withSource(opening, async (source) => checkBytes(await source.read(0, source.size), bytes, what));
}

/** A source must go on giving `bytes`, or say that it cannot. */
export async function checkSnapshot(source: Source, bytes: Uint8Array): Promise<void> {
  const read = await source.read(0, bytes.length).catch((error) => {
    if (!hasCode(error, 'SOURCE_CHANGED')) throw error;
  });
  if (read) checkBytes(read, bytes, 'A source that was opened before the change');
}

/** Commits what `write` writes, and aborts as core does if anything fails. */
export async function transact(
  storage: WritableStorage,
  options: BeginOptions,
  write: (transaction: Transaction) => Promise<void>,
): Promise<void> {
  const transaction = await storage.begin(options);
  try {
    await write(transaction);
    await transaction.commit();
  } catch (error) {
    await transaction.abort();
    throw error;
  }
}

export function put(storage: WritableStorage, options: BeginOptions, bytes: Uint8Array): Promise<void> {
  return transact(storage, options, (transaction) => transaction.write(bytes));
}
