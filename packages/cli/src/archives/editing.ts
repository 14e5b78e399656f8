import { type EditorOptions, type Storage, ZipEditor, ZipError, type ZipWarning } from '@zipwright/core';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { withoutWrites } from './dry-run.js';
import { isPipe, isUrl, labelOf, withArchiveName } from './location.js';
import { archiveExists, storageAt, withOverlay } from './storages.js';

const MOST_ATTEMPTS = 20;

/** The storage of an archive that is to be changed. Under an `overlay` the archive itself is only read. */
export async function editableStorage(
  session: Session,
  location: string,
  overlay?: string,
): Promise<Storage> {
  const isRemote = isUrl(location);
  if (isPipe(location) || (isRemote && !overlay)) {
    throw new UsageError(
      `Only a file can be edited, not ${labelOf(location)}`,
      `Save the archive to a file first${isRemote ? ', or keep the changes in a folder with --overlay' : ''}.`,
    );
  }
  if (!isRemote && !(await archiveExists(session, location))) throw new Failure(`${location} does not exist`);
  return storageAt(session, location);
}

/** Opens an existing archive. Changes that are not committed are dropped when the command ends. */
export async function openEditor(
  session: Session,
  location: string,
  settings: EditorOptions,
): Promise<ZipEditor> {
  const { inPlace, alwaysInPlace, dryRun, overlay } = session.flags;
  let isVolumeSet = false;
  const onWarning = (warning: ZipWarning): void => {
    if (warning.code !== 'REWRITTEN' || isVolumeSet) session.onWarning(warning);
    else session.warn(`${warning.message}. To edit in place all the same, use --always-in-place.`);
  };
  const options = {
    ...settings,
    onWarning,
    alwaysInPlace,
    strategy: inPlace || alwaysInPlace ? 'in-place' : 'rewrite',
  } as const;
  const open = async (): Promise<ZipEditor> => {
    const storage = await withOverlay(await editableStorage(session, location, overlay), overlay, settings);
    return ZipEditor.open(dryRun ? withoutWrites(storage, location, overlay) : storage, options);
  };
  const editor = session.closeAtEnd(await withArchiveName(location, open));
  isVolumeSet = editor.info.volumes > 1;
  if (!overlay && editor.info.zippedDirectory) {
    throw new Failure(
      `${location} has a zipped directory, and cannot be edited`,
      `Make a plain copy first: zipwright merge NEW.zip ${location}`,
    );
  }
  return editor;
}

/** Commits. If another process has committed meanwhile, the changes are laid over its result. */
export async function commit(session: Session, editor: ZipEditor): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await editor.commit({ onProgress: session.progress() });
    } catch (error) {
      // With a remedy, as after the whole wait for a lock, another attempt would end alike.
      const isOvertaken = error instanceof ZipError && error.code === 'CONFLICT' && !error.remedy;
      if (!isOvertaken || attempt === MOST_ATTEMPTS) throw error;
    }
    await editor.refresh();
  }
}
