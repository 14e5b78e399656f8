// Reading a pipe as it comes. It is a file of its own, so that listing a file does without the reader for pipes.
import { type ReaderOptions, type ZipReader, ZipStreamReader } from '@zipwright/core';
import type { Session } from '../session.js';
import { withArchiveName } from './location.js';
import { isStreamed, openReader } from './reading.js';

async function openStreamReader(
  session: Session,
  location: string,
  settings: ReaderOptions,
): Promise<ZipStreamReader> {
  const { openPipe } = await import('./pipe.js');
  const open = async (): Promise<ZipStreamReader> =>
    ZipStreamReader.open(openPipe(session, location), { ...settings, extensions: [] });
  return session.closeAtEnd(await withArchiveName(location, open));
}

/** Opens the command's own archive, in whichever way suits it. */
export function openArchive(
  session: Session,
  location: string,
  settings: ReaderOptions,
  globs: readonly string[],
): Promise<ZipReader | ZipStreamReader> {
  return isStreamed(session, location, globs)
    ? openStreamReader(session, location, settings)
    : openReader(session, location, settings, session.flags.overlay);
}

/** Reads a pipe up to its directory, which alone has modes, links and comments. */
export async function readToDirectory(
  session: Session,
  location: string,
  settings: ReaderOptions,
): Promise<ZipStreamReader> {
  const reader = await openStreamReader(session, location, settings);
  await withArchiveName(location, async () => reader.entries(() => false).next());
  return reader;
}
