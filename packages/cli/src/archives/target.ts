// `add`, `update` and `merge` extend an archive that exists, and start one that does not.

import {
  type EditorOptions,
  type WriterOptions,
  ZipEditor,
  ZipReader,
  type ZipWriter,
} from '@zipwright/core';
import { UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { describeTotals, type Totals, totalsOf } from '../terminal/totals.js';
import { commit, openEditor } from './editing.js';
import { isKnownToExist, storageAt } from './storages.js';
import { checkDestination, type Destination, openWriter } from './writing.js';

/** A new archive, or the location of one that exists. */
export type Target = Destination | string;

/** Refuses what cannot be done. */
export async function checkTarget(session: Session, location: string): Promise<Target> {
  if (!session.flags.overlay && !(await isKnownToExist(session, location)))
    // Even under --force, an archive that turns up meanwhile is one to extend.
    return { ...(await checkDestination(session, location)), replace: false };
  const { split, prefix, zipDirectory } = session.flags;
  const [flag] =
    Object.entries({ split, prefix, 'zip-directory': zipDirectory }).find(
      ([, value]) => value !== undefined,
    ) ?? [];
  if (!flag) return location;
  throw new UsageError(
    `--${flag} shapes a new archive, and ${location} exists already`,
    `Copy it to a new name with that flag: zipwright merge NEW.zip ${location} --${flag} …`,
  );
}

/** Opens an archive that exists, and gives it the comment of --comment. */
export async function openExisting(
  session: Session,
  location: string,
  settings: EditorOptions,
): Promise<ZipEditor> {
  const { comment } = session.flags;
  const editor = await openEditor(session, location, settings);
  if (comment === undefined || comment === editor.comment) return editor;
  await editor.setComment(comment);
  await session.listDryStep('comment', comment);
  return editor;
}

export function openTarget(
  session: Session,
  target: Target,
  settings: EditorOptions & WriterOptions,
): Promise<ZipEditor | ZipWriter> {
  return typeof target === 'string'
    ? openExisting(session, target, settings)
    : openWriter(session, target, settings);
}

export function finish(session: Session, archive: ZipEditor | ZipWriter): Promise<void> {
  return archive instanceof ZipEditor ? commit(session, archive) : archive.close();
}

/** A writer does not tell what it compressed its entries to, but the archive does. */
async function totalsWritten(
  session: Session,
  location: string,
  settings: EditorOptions,
): Promise<Totals | undefined> {
  try {
    const storage = await storageAt(session, location);
    const reader = session.closeAtEnd(await ZipReader.open(storage, { ...settings, onWarning: undefined }));
    return totalsOf(reader.entries());
  } catch {
    // An archive is no worse for being in a place that cannot be read.
    return;
  }
}

/** The closing line for a new archive. `tally` is what went in. */
export async function summarizeNew(
  session: Session,
  { location }: Destination,
  settings: EditorOptions,
  tally: Totals,
): Promise<void> {
  if (!session.showsSummary || session.flags.dryRun) return;
  const totals =
    location === '-'
      ? { ...tally, compressedSize: session.output.bytesWritten }
      : await totalsWritten(session, location, settings);
  session.printSummary(`Wrote ${describeTotals(totals ?? tally)}`);
}
