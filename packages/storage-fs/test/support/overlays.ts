import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type EditorOptions, type Storage, ZipEditor } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { overlayOn } from '../../src/overlay/overlay.js';
import { createArchive } from './archives.js';
import { quickDisk } from './faulty-disk.js';

export async function zipOf(entries: Record<string, string>): Promise<Uint8Array> {
  const store = memory();
  await createArchive(store, entries);
  return store.bytes();
}

export function drop(folder: string, path: string, content: string | Uint8Array): string {
  const target = join(folder, path);
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, content);
  return target;
}

/** An overlay whose commits do not wait for the disk. */
export function quickOverlay(base: Uint8Array, folder: string): Storage {
  return overlayOn(quickDisk, memory(base), folder);
}

export async function edit(
  storage: Storage,
  change: (editor: ZipEditor) => Promise<unknown>,
  options?: EditorOptions,
): Promise<void> {
  const editor = await ZipEditor.open(storage, options);
  try {
    await change(editor);
    await editor.commit();
  } finally {
    await editor[Symbol.asyncDispose]();
  }
}
