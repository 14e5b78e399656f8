import { type Storage, salvage, ZipReader } from '@zipwright/core';
import { warnOfCopyLosses } from '@zipwright/core/plugin';
import { needsRecovery } from '@zipwright/storage-fs';
import { Copies } from '../archives/copying.js';
import { editableStorage } from '../archives/editing.js';
import { withArchiveName } from '../archives/location.js';
import { openReader, readableStorage } from '../archives/reading.js';
import { archiveSettings, contentSettings, listingSettings } from '../archives/settings.js';
import { checkDestination, openWriter } from '../archives/writing.js';
import { explain, SALVAGE } from '../explain.js';
import { Failure } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { countEntries } from '../terminal/quantities.js';

async function undoEdit(session: Session, archive: string): Promise<void> {
  const storage = await editableStorage(session, archive);
  if (session.flags.dryRun && storage.recover && (await needsRecovery(archive)))
    return session.listDryStep('undo', `the interrupted edit of ${archive}`);
  const undone = !session.flags.dryRun && (await storage.recover?.());
  // An archive that still does not open must not pass for repaired.
  await openReader(session, archive, await listingSettings(session));
  await session.printOutcome(undone ? 'Undid an interrupted edit' : 'There is no interrupted edit to undo');
}

/** Salvage keeps what it cannot check, and has modes only where the directory survives. */
async function reportDoubts(session: Session, storage: Storage, reader: ZipReader): Promise<void> {
  let unchecked = 0;
  for (const entry of reader.entries(({ encryption }) => !!encryption)) {
    const stream = reader.stream(entry).getReader();
    const error = await stream.read().then(
      () => stream.cancel(),
      (failure) => failure,
    );
    if (error?.code === 'WRONG_PASSWORD') throw error;
    if (error) unchecked++;
  }
  if (unchecked) session.warn(`${countEntries(unchecked)} could not be decrypted, and may be damaged`);
  await ZipReader.open(storage, await listingSettings(session)).then(
    (whole) => warnOfCopyLosses(session.closeAtEnd(whole), session.onWarning),
    () => session.warn('The directory is damaged, so modes, symlinks and comments may be lost'),
  );
}

async function salvageInto(session: Session, archive: string, output: string): Promise<void> {
  const destination = await checkDestination(session, output);
  const options = { ...(await contentSettings(session)), onProgress: session.progress() };
  const storage = await withArchiveName(archive, () => readableStorage(session, archive));
  const { reader, lost } = await withArchiveName(archive, () => salvage(storage, options)).catch((error) => {
    // The usual way out of damage is this very command.
    const { message, wayOut } = explain(error);
    throw wayOut === SALVAGE ? new Failure(message, 'Nothing in it can be saved.') : error;
  });
  session.closeAtEnd(reader);
  await reportDoubts(session, storage, reader);
  const losses = lost.map(({ error }) => error.message);
  const copies = new Copies();
  for (const entry of reader.entries()) {
    try {
      copies.add(reader, entry);
    } catch (error) {
      losses.push(explain(error).message);
    }
  }
  for (const name of copies.replaced) losses.push(`${name}: A later entry has this name`);
  for (const loss of losses) session.fail(new Failure(`Lost: ${loss}`));
  if (copies.count === 0 && losses.length) throw new Failure('No entry is intact, so nothing was written');

  // Without a password, so that encrypted entries keep their bytes.
  const settings = {
    ...(await archiveSettings(session, [])),
    onProgress: copies.progress(session),
  };
  const writer = await openWriter(session, destination, { ...settings, comment: reader.comment });
  await copies.writeTo(session, writer);
  await writer.close();
  if (session.flags.dryRun) await copies.listDryRun(session);
  if (output !== '-') await session.printOutcome(`Saved ${countEntries(copies.count)} to ${output}`);
}

export const repair: Runner = runner((session, archive) => {
  const { output } = session.flags;
  return output === undefined ? undoEdit(session, archive) : salvageInto(session, archive, output);
});
