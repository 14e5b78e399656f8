import {
  runSteps,
  runStepsSync,
  type Steps,
  type WriterOptions,
  type ZipError,
  ZipWriter,
  ZipWriterSync,
} from '@zipwright/core';
import { checkOptions } from '@zipwright/core/plugin';
import { asPath } from '../disk/paths.js';
import { file } from '../file/storage.js';
import { addListed } from './add-path.js';
import { listPaths } from './listing.js';
import { ADD_SHAPES, type AddPathOptions } from './options.js';

/** What {@link zipFolder} takes. `replace` is about the archive. */
export interface ZipFolderOptions
  extends Omit<WriterOptions, 'onWarning'>,
    Omit<AddPathOptions, 'cwd' | 'root' | 'name' | 'replace' | 'signal' | 'password'> {}

/** Checks the arguments before anything is written, and shares the options out. */
function prepare(folder: string | URL, archivePath: string | URL, given: ZipFolderOptions) {
  const options = checkOptions(given, ADD_SHAPES);
  const root = asPath(folder, 'folder');
  const storage = file(asPath(archivePath, 'archivePath'));
  const { onError } = options;
  const failures = new Map<string, ZipError>();
  const adding: AddPathOptions = {
    ...options,
    root,
    onError:
      onError &&
      ((error, path) => {
        if (error.code === 'NOT_FOUND') throw error;
        failures.set(path, error);
        onError(error, path);
      }),
  };
  function* fill(writer: ZipWriter | ZipWriterSync, isSync: boolean): Steps {
    const { found } = yield* listPaths(root, storage, adding, isSync);
    yield* addListed(writer, found, adding);
    // With no file to go on with, an empty archive would replace a good one.
    const [failure] = failures.values();
    if (failure && found.every(({ type, path }) => type === 'directory' || failures.has(path))) throw failure;
  }
  const writing = { ...options, onProgress: undefined, onError: undefined };
  return { storage, writing, fill };
}

/** Writes a folder's contents to a new archive, whole or not at all. Without `codecs`, they are stored. */
export async function zipFolder(
  folder: string | URL,
  archivePath: string | URL,
  options: ZipFolderOptions = {},
): Promise<void> {
  const { storage, writing, fill } = prepare(folder, archivePath, options);
  const writer = await ZipWriter.create(storage, writing);
  try {
    await runSteps(fill(writer, false));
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
  const { storage, writing, fill } = prepare(folder, archivePath, options);
  const writer = ZipWriterSync.create(storage, writing);
  try {
    runStepsSync(fill(writer, true));
    writer.close();
  } finally {
    writer.abort();
  }
}
