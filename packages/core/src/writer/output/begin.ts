import { io } from '../../base/source.js';
import { ZipError } from '../../errors.js';
import type { BeginOptions, Storage, Transaction } from '../../plugins/storage.js';
import { checkStorage } from '../../reader/open.js';

export function checkWritable(storage: Storage): void {
  checkStorage(storage);
  if (!storage.begin) throw new ZipError('READ_ONLY', 'The storage is read-only');
}

export function begin(storage: Storage, options: BeginOptions): Promise<Transaction> {
  checkWritable(storage);
  return io(() => storage.begin?.(options) as Promise<Transaction>, options.signal);
}

/** Begins a new archive, which takes the place of a whole set of volumes too. */
export async function beginReplacing(storage: Storage, options: BeginOptions): Promise<Transaction> {
  const beginWhole = (): Promise<Transaction> => begin(storage, options);
  return storage?.volumes?.sets.replace?.(beginWhole, options.ifVersion !== null) ?? beginWhole();
}
