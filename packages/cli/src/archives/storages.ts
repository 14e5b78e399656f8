// From an <archive> argument to its storage. Each package loads only for a location that needs it.
import { type ReaderOptions, type Storage, ZipError } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { Failure } from '../failure.js';
import type { Session } from '../session.js';
import { isObject, isPipe, isUrl, statOf } from './location.js';

async function objectAt(session: Session, location: string): Promise<Storage> {
  const objects = await import('./objects.js').catch((error) => {
    if (error?.code !== 'MODULE_NOT_FOUND') throw error;
    throw new Failure(
      'An s3:// archive needs the AWS SDK, which is not installed',
      'Run npm install @aws-sdk/client-s3 where Zipwright is installed, with --global if it is global.',
    );
  });
  return objects.objectAt(session, location);
}

/** A pipe is saved to a file first. */
export async function storageAt(session: Session, location: string): Promise<Storage> {
  if (isObject(location)) return objectAt(session, location);
  if (isUrl(location)) {
    const { http } = await import('@zipwright/storage-http');
    return http(location, { maxDownload: session.flags.maxDownload });
  }
  return file(isPipe(location) ? await (await import('./pipe.js')).spool(session, location) : location);
}

/** The storage under the folder of an overlay, if there is one. */
export async function overlaid(
  storage: Storage,
  folder: string | undefined,
  settings: ReaderOptions,
): Promise<Storage> {
  if (folder === undefined) return storage;
  const { overlay } = await import('./overlay.js');
  return overlay(storage, folder, settings);
}

/** Whether there is an archive, be it whole or the pieces of a binary set. */
export async function archiveExists(session: Session, location: string): Promise<boolean> {
  if (!isObject(location)) return location !== '-' && !!(statOf(location) ?? statOf(`${location}.001`));
  try {
    await (await (await storageAt(session, location)).open({ signal: session.signal })).close();
    return true;
  } catch (error) {
    if (error instanceof ZipError && error.code === 'NOT_FOUND') return false;
    throw error;
  }
}
