import { type EditorOptions, ZipEditor } from '@zipwright/core';
import type { MemoryStorage } from '@zipwright/storage-memory';
import { type ArchiveData, type ArchivePlace, storageOf } from './places.js';
import { type Platform, withPlugins } from './platform.js';

/** The forms of {@link editZip}. */
export interface EditZip {
  /** Edits in memory, and leaves `archive` as it is. After `commit()`, `editor.storage.bytes()` gives the result. */
  (archive: ArchiveData, options?: EditorOptions): Promise<ZipEditor & { readonly storage: MemoryStorage }>;
  /** Edits an archive where it is kept. Each `commit()` changes it wholly or not at all. */
  (archive: ArchivePlace | ArchiveData, options?: EditorOptions): Promise<ZipEditor>;
}

const USAGE = 'editZip() takes a path, bytes, a Blob, a file handle or a storage. A stream cannot be edited.';

export function editingOn(platform: Platform): EditZip {
  return async function editZip(archive: unknown, options?: EditorOptions) {
    return ZipEditor.open(storageOf(platform, archive, USAGE), withPlugins(platform.plugins, options));
  } as EditZip;
}
