import { plainOptions, runStepsSync, type WriterOptions, ZipWriter, ZipWriterSync } from '@zipwright/core';
import { checkOptions } from '../arguments.js';
import { asPath } from '../disk/paths.js';
import { file } from '../file/storage.js';
import { addListed, addPath } from './add-path.js';
import { listPaths } from './listing.js';
import { ADD_SHAPES, type AddPathOptions } from './options.js';

/** What {@link zipFolder} takes. `replace` is about the archive. */
export interface ZipFolderOptions
  extends Omit<WriterOptions, 'onWarning'>,
    Omit<AddPathOptions, 'cwd' | 'root' | 'name' | 'replace' | 'signal' | 'password'> {}

/** Checks the arguments before anything is written, and shares the options out. */
function prepare(folder: string | URL, archivePath: string | URL, given: ZipFolderOptions) {
  const options = plainOptions(given);
  checkOptions<AddPathOptions>(options, ADD_SHAPES);
  const root = asPath(folder, 'folder');
  const { onError } = options;
  const adding: AddPathOptions = {
    ...options,
    root,
    // Without the folder there is nothing to go on with, and an empty archive would replace a good one.
    onError:
      onError &&
      ((error, path) => {
        if (error.code === 'NOT_FOUND') throw error;
        onError(error, path);
      }),
  };
  const writing = { ...options, onProgress: undefined, onError: undefined };
  return { root, storage: file(asPath(archivePath, 'archivePath')), adding, writing };
}

/** Writes a folder's contents to a new archive, whole or not at all. Without `codecs`, they are stored. */
export async function zipFolder(
  folder: string | URL,
  archivePath: string | URL,
  options: ZipFolderOptions = {},
): Promise<void> {
  const { root, storage, adding, writing } = prepare(folder, archivePath, options);
  const writer = await ZipWriter.create(storage, writing);
  try {
    await addPath(writer, root, adding);
    await writer.close();
  } finally {
    await writer.abort();
  }
}

/** {@link zipFolder} without waiting. It writes the same bytes, and needs codecs that can work synchronously. */
export function zipFolderSync(
  folder: string | URL,
  archivePath: string | URL,
  options: ZipFolderOptions = {},
): void {
  const { root, storage, adding, writing } = prepare(folder, archivePath, options);
  const writer = ZipWriterSync.create(storage, writing);
  try {
    const { found } = runStepsSync(listPaths(root, storage, adding, true));
    runStepsSync(addListed(writer, found, adding));
    writer.close();
  } finally {
    writer.abort();
  }
}
