import { blobSource, crc32, type Source, ZipError } from '@zipwright/core';
import { explained, WHILE_OPENING, WHILE_READING } from './faults.js';
import type { BrowserFileHandle } from './handle.js';

type BrowserFile = Awaited<ReturnType<BrowserFileHandle['getFile']>>;

/** How much of the file's end goes into its version. That is where an archive has its directory. */
const TAIL_SIZE = 0x10000;
/** A commit can land between getting the `File` and reading its end. */
const ATTEMPTS = 5;
/** The coarsest clock of a file system. Changes that lie further apart differ in their time. */
const TICK_MS = 2000;

const stampOf = ({ size, lastModified }: BrowserFile): string => `${size}-${lastModified}`;

/** Size and time are not enough, since two commits can fall within one tick of the clock. */
async function versionOf(file: BrowserFile): Promise<string> {
  const stamp = stampOf(file);
  // WebKit gives an empty `File` for one that has been removed, and fails only when that is read whole.
  const tail = file.size > TAIL_SIZE ? file.slice(file.size - TAIL_SIZE) : file;
  return `${stamp}-${crc32(new Uint8Array(await tail.arrayBuffer()))}`;
}

async function snapshot(handle: BrowserFileHandle): Promise<Source> {
  const file = await explained(handle, WHILE_OPENING, handle.getFile());
  const [stamp, nextTick] = [stampOf(file), file.lastModified + TICK_MS];
  const blob = blobSource(file);
  let isStampEnough = Date.now() > nextTick;
  const version = await explained(handle, file.size > 0 ? WHILE_READING : WHILE_OPENING, versionOf(file));

  /** WebKit reads the new bytes through a stale `File`, so a read counts only if the file is the same after it. */
  async function checkUnchanged(): Promise<void> {
    const isLate = Date.now() > nextTick;
    const current = await handle.getFile();
    if (isStampEnough ? stampOf(current) !== stamp : (await versionOf(current)) !== version)
      throw new ZipError('SOURCE_CHANGED', `${handle.name} has changed since it was opened`);
    isStampEnough ||= isLate;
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
    size: blob.size,
    version,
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
