// From an <archive> argument to its storage. Each package loads only for a location that needs it.
import { type ReaderOptions, type Source, type Storage, ZipError } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { Failure } from '../failure.js';
import type { Session } from '../session.js';
import { checkIsPath, isObject, isPipe, isUrl } from './location.js';

export function loadObjects(): Promise<typeof import('./objects.js')> {
  return import('./objects.js').catch((error) => {
    if (error?.code !== 'MODULE_NOT_FOUND') throw error;
    throw new Failure(
      'An s3:// archive needs the AWS SDK, which is not installed',
      'Run npm install @aws-sdk/client-s3 where Zipwright is installed, with --global if it is global.',
    );
  });
}

/** A pipe is saved to a file first. */
export async function storageAt(session: Session, location: string): Promise<Storage> {
  if (isObject(location)) return (await loadObjects()).objectAt(session, location);
  if (isUrl(location)) {
    const { http } = await import('@zipwright/storage-http');
    return http(location, { maxDownload: session.flags.maxDownload });
  }
  checkIsPath(location, 'An archive is a file, or starts with s3://, https:// or http://.');
  return file(
    isPipe(location) ? await (await import('./pipe.js')).saveToTemporaryFile(session, location) : location,
  );
}

/** The storage under the folder of an overlay, if there is one. */
export async function withOverlay(
  storage: Storage,
  folder: string | undefined,
  settings: ReaderOptions,
): Promise<Storage> {
  if (folder === undefined) return storage;
  const { overlay } = await import('./overlay.js');
  return overlay(storage, folder, settings);
}

async function opens(open: () => Promise<Source>): Promise<boolean> {
  try {
    await (await open()).close();
    return true;
  } catch (error) {
    if (error instanceof ZipError && error.code === 'NOT_FOUND') return false;
    // A set of volumes in the middle of being replaced.
    if (error instanceof ZipError && error.code === 'SOURCE_CHANGED') return true;
    throw error;
  }
}

/** Who may write but not list is denied an absent object. The write is conditional, so that must do. */
export function isKnownToExist(session: Session, location: string): Promise<boolean> {
  return archiveExists(session, location).catch((error) => {
    if (isObject(location) && error?.cause?.name === 'AccessDenied') return false;
    throw error;
  });
}

/**
 * Whether there is an archive, be it whole or the pieces of a binary set. Only its storage can tell, since a crash may
 * have left it under another name. A failure to look is no answer.
 */
export async function archiveExists(session: Session, location: string): Promise<boolean> {
  if (isUrl(location) || isPipe(location)) return false;
  const storage = await storageAt(session, location);
  const { volumes } = storage;
  if (await opens(() => storage.open({ signal: session.signal }))) return true;
  return !!volumes && opens(() => volumes.open(`${volumes.name}.001`));
}
