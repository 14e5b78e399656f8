import type { Storage } from '@zipwright/core';
import type { BrowserFileHandle } from './handle.js';
import { openSource } from './source.js';
import { beginTransaction } from './transaction.js';

/**
 * The archive behind a `FileSystemFileHandle`, from the origin private file system or from a file picker.
 * It is read in slices and written as a stream, so it may be far larger than memory. The file keeps its old
 * content until a commit replaces it whole.
 */
export function browserFile(handle: BrowserFileHandle): Storage {
  if (typeof handle?.getFile !== 'function') {
    throw new TypeError('browserFile() takes a FileSystemFileHandle. For a File or a Blob, use memory().');
  }
  return {
    canKeep: true,
    open: () => openSource(handle),
    begin: (options) => beginTransaction(handle, options),
  };
}
