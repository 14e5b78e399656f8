// `add` and `merge` extend an archive that exists, and start one that does not.

import { type EditorOptions, type WriterOptions, ZipEditor, type ZipWriter } from '@zipwright/core';
import { UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { commit } from './committing.js';
import { archiveExists, checkDestination, openEditor, openWriter } from './writing.js';

/** Refuses what cannot be done, and says whether the archive exists. */
export function checkExtensible(session: Session, location: string): boolean {
  if (!archiveExists(location)) {
    checkDestination(session, location);
    return false;
  }
  const { split, prefix, zipDirectory } = session.flags;
  const [flag] =
    Object.entries({ split, prefix, 'zip-directory': zipDirectory }).find(
      ([, value]) => value !== undefined,
    ) ?? [];
  if (!flag) return true;
  throw new UsageError(
    `--${flag} shapes a new archive, and ${location} exists already`,
    `Copy it to a new name with that flag: zipwright merge NEW.zip ${location} --${flag} …`,
  );
}

export async function openTarget(
  session: Session,
  location: string,
  exists: boolean,
  settings: EditorOptions & WriterOptions,
): Promise<ZipEditor | ZipWriter> {
  if (!exists) return openWriter(session, location, settings);
  const { comment } = session.flags;
  const editor = await openEditor(session, location, settings);
  if (comment !== undefined) await editor.setComment(comment);
  return editor;
}

export function finish(session: Session, target: ZipEditor | ZipWriter): Promise<void> {
  return target instanceof ZipEditor ? commit(session, target) : target.close();
}
