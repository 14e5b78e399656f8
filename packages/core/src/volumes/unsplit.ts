import { ignore } from '../base/abort.js';
import { ZipEditor } from '../editor/editor.js';
import type { Storage } from '../plugins/storage.js';

/**
 * Drops the marker from a set that needed only one volume, since Java's `ZipInputStream` stops at it.
 * The archive is committed and valid with the marker too, so a failure here is not one of the write.
 */
export async function dropMarker(storage: Storage): Promise<void> {
  const editor = await ZipEditor.open(storage).catch(ignore);
  await editor?.compact().catch(ignore);
  await editor?.close().catch(ignore);
}
