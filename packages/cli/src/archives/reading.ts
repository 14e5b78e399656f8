import { type ReaderOptions, type Storage, slice, ZipReader, ZipStreamReader } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import type { Session } from '../session.js';
import { isPipe, isUrl, naming } from './location.js';

async function wholeStorage(session: Session, location: string): Promise<Storage> {
  if (isUrl(location)) {
    const { http } = await import('@zipwright/storage-http');
    return http(location, { maxDownload: session.flags.maxDownload });
  }
  return file(isPipe(location) ? await (await import('./pipe.js')).spool(session, location) : location);
}

export async function readableStorage(session: Session, location: string): Promise<Storage> {
  const { offset } = session.flags;
  const storage = await wholeStorage(session, location);
  return offset ? slice(storage, { offset }) : storage;
}

/** Opens any location for random access. It is closed when the command ends. */
export async function openReader(
  session: Session,
  location: string,
  settings: ReaderOptions,
): Promise<ZipReader> {
  return session.own(
    await naming(location, async () => ZipReader.open(await readableStorage(session, location), settings)),
  );
}

/** The same, except that a pipe is read as it comes. */
export async function openArchive(
  session: Session,
  location: string,
  settings: ReaderOptions,
): Promise<ZipReader | ZipStreamReader> {
  const { offset, trust, digest } = session.flags;
  // Digests and signatures are in the central directory, which a pipe brings after the content.
  if (offset || trust || digest || !isPipe(location)) return openReader(session, location, settings);
  const { openPipe } = await import('./pipe.js');
  return session.own(
    await naming(location, async () =>
      ZipStreamReader.open(openPipe(session, location), { ...settings, extensions: [] }),
    ),
  );
}
