import { type Storage, type WriterOptions, ZipError, ZipWriter, ZipWriterSync } from '@zipwright/core';
import { runSteps, runStepsSync, type Steps } from '@zipwright/core/plugin';
import { checkCall } from '../arguments.js';
import { hasCode } from '../disk/failures.js';
import { asPath } from '../disk/paths.js';
import { file } from '../file/storage.js';
import { addListed } from './add-path.js';
import type { Listing } from './listing.js';
import { listPaths } from './listing.js';
import { ADD_SHAPES, type AddPathOptions } from './options.js';

/** What {@link zipFolder} takes. `replace` is about the archive. */
export interface ZipFolderOptions
  extends Omit<WriterOptions, 'onWarning'>,
    Omit<AddPathOptions, 'cwd' | 'root' | 'name' | 'replace' | 'signal' | 'password'> {}

function holdsAnything(storage: Storage): boolean {
  try {
    storage.openSync?.().close();
    return true;
  } catch (error) {
    return !hasCode(error, 'NOT_FOUND');
  }
}

/** Checks the arguments before anything is written, and shares the options out. */
function prepare(folder: string | URL, archivePath: string | URL, given: ZipFolderOptions) {
  const options = checkCall(given, ADD_SHAPES);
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
  // Before the writer begins, since that makes the archive's folder, which may be the missing one.
  function* list(isSync: boolean): Steps<Listing> {
    const listing = yield* listPaths(root, storage, adding, isSync);
    const [dead] = listing.routes.flatMap(({ deadLinks }) => deadLinks);
    const hasFiles = listing.found.some(({ type, isDeadLink }) => type !== 'directory' && !isDeadLink);
    if (dead && !hasFiles && holdsAnything(storage)) {
      const message = `${dead} leads nowhere and there is no other file, so the archive is not replaced.`;
      throw new ZipError('NOT_FOUND', message);
    }
    return listing;
  }
  function* fill(writer: ZipWriter | ZipWriterSync, { found }: Listing): Steps {
    yield* addListed(writer, found, adding);
    // With no file to go on with, an empty archive would replace a good one.
    const [failure] = failures.values();
    if (failure && found.every(({ type, path }) => type !== 'file' || failures.has(path))) throw failure;
  }
  const writing = { ...options, onProgress: undefined, onError: undefined };
  return { storage, writing, list, fill };
}

/** Writes a folder's contents to a new archive, whole or not at all. Without `codecs`, they are stored. */
export async function zipFolder(
  folder: string | URL,
  archivePath: string | URL,
  options: ZipFolderOptions = {},
): Promise<void> {
  const { storage, writing, list, fill } = prepare(folder, archivePath, options);
  const listing = await runSteps(list(false));
  const writer = await ZipWriter.create(storage, writing);
  try {
    await runSteps(fill(writer, listing));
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
  const { storage, writing, list, fill } = prepare(folder, archivePath, options);
  const listing = runStepsSync(list(true));
  const writer = ZipWriterSync.create(storage, writing);
  try {
    runStepsSync(fill(writer, listing));
    writer.close();
  } finally {
    writer.abort();
  }
}
