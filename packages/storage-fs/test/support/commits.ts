import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BeginOptions, Storage, Transaction, VolumeTransaction } from '@zipwright/core';

export async function begin(
  storage: Storage,
  options: BeginOptions,
  ...chunks: (string | Uint8Array)[]
): Promise<Transaction> {
  const transaction = (await storage.begin?.(options)) as Transaction;
  try {
    for (const chunk of chunks) await transaction.write(Buffer.from(chunk));
  } catch (error) {
    await transaction.abort();
    throw error;
  }
  return transaction;
}

export async function commit(
  storage: Storage,
  options: BeginOptions,
  ...chunks: (string | Uint8Array)[]
): Promise<void> {
  await (await begin(storage, options, ...chunks)).commit();
}

export async function commitSet(
  storage: Storage,
  volumes: Record<string, string>,
  stale: string[] = [],
): Promise<void> {
  const set = (await storage.volumes?.begin?.()) as VolumeTransaction;
  try {
    for (const [name, content] of Object.entries(volumes)) {
      await set.write(Buffer.from(content));
      await set.endVolume(name);
    }
    await set.commit(stale);
  } finally {
    await set.abort();
  }
}

/** What a storage serves, one character per byte. */
export async function stored(storage: Storage): Promise<{ text: string; version?: string }> {
  const source = await storage.open();
  try {
    return {
      text: Buffer.from(await source.read(0, source.size)).toString('latin1'),
      version: source.version,
    };
  } finally {
    await source.close();
  }
}

/** All that a folder holds, one character per byte. */
export function contents(folder: string): Record<string, string> {
  return Object.fromEntries(
    readdirSync(folder, { withFileTypes: true }).map((item) => [
      item.name,
      item.isFile() ? readFileSync(join(folder, item.name), 'latin1') : '(not a file)',
    ]),
  );
}
