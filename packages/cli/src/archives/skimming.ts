// The build makes this a file of its own, so that listing a file does without the reader for pipes.
import type { ReaderOptions, ZipStreamReader } from '@zipwright/core';
import type { Session } from '../session.js';
import { naming } from './location.js';
import { openStreamReader } from './reading.js';

/** Reads a pipe up to its directory, which alone has modes, links and comments. */
export async function skim(
  session: Session,
  location: string,
  settings: ReaderOptions,
): Promise<ZipStreamReader> {
  const reader = await openStreamReader(session, location, settings);
  await naming(location, async () => reader.entries(() => false).next());
  return reader;
}
