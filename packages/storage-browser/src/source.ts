import { crc32, type Source, ZipError } from '@zipwright/core';
import { blobSource } from '@zipwright/core/plugin';
import { explained, WHILE_OPENING, WHILE_READING } from './faults.js';
import type { BrowserFileHandle } from './handle.js';

type BrowserFile = Awaited<ReturnType<BrowserFileHandle['getFile']>>;

/** How much of the file's end goes into its version. That is where an archive has its directory. */
const TAIL_SIZE = 0x10000;
/** A commit can land between getting the `File` and reading its end. */
const ATTEMPTS = 5;
/** The coarsest clock of a file system. Changes that lie further apart differ in their time. */
const TICK_MS = 2000;

/** The size, and a sum of the end. */
async function fingerprintOf(file: BrowserFile): Promise<string> {
  // WebKit gives an empty `File` for one that has been removed, and fails only when that is read whole.
  const tail = file.size > TAIL_SIZE ? file.slice(file.size - TAIL_SIZE) : file;
  return `${file.size}-${crc32(new Uint8Array(await tail.arrayBuffer()))}`;
}

async function snapshot(handle: BrowserFileHandle): Promise<Source> {
  const file = await explained(handle, WHILE_OPENING, handle.getFile());
  const { size, lastModified } = file;
  const blob = blobSource(file);
  const hasTicked = (): boolean => Date.now() > lastModified + TICK_MS;
  let isTimeEnough = hasTicked();
  const fingerprint = await explained(handle, size > 0 ? WHILE_READING : WHILE_OPENING, fingerprintOf(file));

  /** WebKit reads other bytes through a stale `File`, so a read counts only if the file is the same after it. */
  async function checkUnchanged(): Promise<void> {
    const isLate = hasTicked();
    const current = await handle.getFile();
    if (isTimeEnough && current.size === size && current.lastModified === lastModified) return;
    if ((await fingerprintOf(current)) !== fingerprint)
      throw new ZipError('SOURCE_CHANGED', `${handle.name} has changed since it was opened`);
    isTimeEnough = isLate;
  }

  // Many small reads are served from one buffer, which is checked once.
  const checked = new WeakSet<ArrayBufferLike>();
  async function read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = await blob.read(offset, length);
    if (!checked.has(bytes.buffer)) await checkUnchanged();
    checked.add(bytes.buffer);
    return bytes;
  }

  return {
    size,
    // The time is not enough, since two commits can fall within one tick of the clock.
    version: `${lastModified}-${fingerprint}`,
    read: (offset, length) => explained(handle, WHILE_READING, read(offset, length)),
    close: blob.close,
  };
}

export async function openSource(handle: BrowserFileHandle): Promise<Source> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await snapshot(handle);
    } catch (error) {
      if (attempt === ATTEMPTS || !(error instanceof ZipError && error.code === 'SOURCE_CHANGED'))
        throw error;
    }
  }
}
