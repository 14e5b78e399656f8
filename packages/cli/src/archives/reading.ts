import { type ReaderOptions, type Storage, slice, ZipReader } from '@zipwright/core';
import type { Session } from '../session.js';
import { isPipe, statOf, withArchiveName } from './location.js';
import { storageAt, withOverlay } from './storages.js';

export async function readableStorage(session: Session, location: string): Promise<Storage> {
  const { offset } = session.flags;
  const storage = await storageAt(session, location);
  return offset ? slice(storage, { offset }) : storage;
}

/** Opens any location for random access, under the folder `overlay` if there is one. It closes when the command ends. */
export async function openReader(
  session: Session,
  location: string,
  settings: ReaderOptions,
  overlay?: string,
): Promise<ZipReader> {
  if (overlay && !statOf(overlay))
    session.warn(`The overlay ${overlay} does not exist, so it changes nothing`);
  const open = async (): Promise<ZipReader> =>
    ZipReader.open(await withOverlay(await readableStorage(session, location), overlay, settings), settings);
  return session.closeAtEnd(await withArchiveName(location, open));
}

/** Whether the archive is a pipe that can be read as it comes. `globs` are those that will choose its entries. */
export function isStreamed({ flags }: Session, location: string, globs: readonly string[]): boolean {
  const { offset, trust, digest, overlay, include = [], exclude = [] } = flags;
  // A pipe brings the directory last. Digests and signatures are in it, and only it tells whether `[id].js` is a name.
  const needsDirectory =
    trust || digest || [...globs, ...include, ...exclude].some((glob) => /[[{]/.test(glob));
  return !offset && !overlay && !needsDirectory && isPipe(location);
}
