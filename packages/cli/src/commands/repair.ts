import { openReader } from '../archives/reading.js';
import { listingSettings } from '../archives/settings.js';
import { editableStorage } from '../archives/writing.js';
import type { Session } from '../session.js';

export async function repair(session: Session, archive: string): Promise<void> {
  const undone = await editableStorage(archive).recover?.();
  await session.conclude(undone ? 'Undid an interrupted edit' : 'There is no interrupted edit to undo');
  await session.output.flush();
  // An archive that still does not open must not pass for repaired.
  await openReader(session, archive, await listingSettings(session));
}
