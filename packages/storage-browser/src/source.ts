import { blobSource, crc32, type Source, ZipError } from '@zipwright/core';
import { explained, WHILE_OPENING, WHILE_READING } from './faults.js';
import type { BrowserFileHandle } from './handle.js';

/** How much of the file's end goes into its version. That is where an archive has its directory. */
const TAIL_SIZE = 0x10000;
/** A commit can land between getting the `File` and reading its end. */
const ATTEMPTS = 5;

async function snapshot(handle: BrowserFileHandle): Promise<Source> {
  const file = await explained(handle, WHILE_OPENING, handle.getFile());
  const blob = blobSource(file);
  const read: Source['read'] = (offset, length) =>
    explained(handle, WHILE_READING, blob.read(offset, length));
  // Size and time are not enough, since two commits can fall within one tick of the clock.
  const length = Math.min(file.size, TAIL_SIZE);
  const version = `${file.size}-${file.lastModified}-${crc32(await read(file.size - length, length))}`;
  return { size: file.size, version, read, close: blob.close };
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
