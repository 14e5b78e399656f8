import { type WriterOptions, ZipWriter } from '@zipwright/core';
import { file } from '../file/storage.js';
import { addPath } from './add-path.js';
import type { AddPathOptions } from './options.js';

/** What {@link zipFolder} takes. `replace` is about the archive. */
export interface ZipFolderOptions
  extends Omit<WriterOptions, 'onWarning'>,
    Omit<AddPathOptions, 'cwd' | 'root' | 'name' | 'replace' | 'signal' | 'password'> {}

/** Writes a folder's contents to a new archive, whole or not at all. Without `codecs`, they are stored. */
export async function zipFolder(
  folder: string | URL,
  archivePath: string | URL,
  options: ZipFolderOptions = {},
): Promise<void> {
  const writer = await ZipWriter.create(file(archivePath), {
    ...options,
    onProgress: undefined,
  });
  try {
    await addPath(writer, folder, { ...options, root: folder });
    await writer.close();
  } finally {
    await writer.abort();
  }
}
