import { ZipError, type ZipErrorCode } from '@zipwright/core';
import type { BrowserFileHandle } from './handle.js';

/** What each name of a `DOMException` means, as a code and the rest of a sentence about the file. */
export type Meanings = Readonly<Record<string, readonly [ZipErrorCode, string]>>;

export const WHILE_OPENING: Meanings = {
  NotFoundError: ['NOT_FOUND', 'does not exist'],
  NotAllowedError: ['IO_ERROR', "may not be read. Call the handle's requestPermission() after a click"],
};

const CHANGED = ['SOURCE_CHANGED', 'has changed since it was opened, or can no longer be read'] as const;

// A `File` stands for one state of the file. Once that has passed, Chromium refuses to read it, and Firefox aborts.
export const WHILE_READING: Meanings = {
  NotReadableError: CHANGED,
  AbortError: CHANGED,
  NotFoundError: ['SOURCE_CHANGED', 'has been moved or removed since it was opened'],
};

export const WHILE_WRITING: Meanings = {
  NotFoundError: ['NOT_FOUND', 'cannot be written, because it or its folder has been removed'],
  NotAllowedError: [
    'READ_ONLY',
    "may not be written. Call the handle's requestPermission({ mode: 'readwrite' }) after a click",
  ],
  NoModificationAllowedError: ['CONFLICT', 'is locked by another writer, or is write-protected'],
  QuotaExceededError: [
    'IO_ERROR',
    "does not fit in the browser's storage quota, which must hold the old and the new archive at once",
  ],
};

/** Waits for a call to the browser, and turns the failures that have a known meaning into a `ZipError`. */
export async function explained<T>(
  handle: BrowserFileHandle,
  meanings: Meanings,
  call: Promise<T>,
): Promise<T> {
  try {
    return await call;
  } catch (cause) {
    const meaning = meanings[(cause as Error | undefined)?.name ?? ''];
    throw meaning ? new ZipError(meaning[0], `${handle.name} ${meaning[1]}`, { cause }) : cause;
  }
}
