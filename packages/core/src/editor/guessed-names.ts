// A code page is guessed from all names together, so a commit that changes some can change how the others are read.
import { readName } from '../format/entry-name.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { ZipWarning } from '../warnings.js';

export function warnOfOtherGuess(
  before: Snapshot,
  { directory, settings }: Snapshot,
  onWarning: ((warning: ZipWarning) => void) | undefined,
): void {
  const { charset } = before.settings;
  const page = charset?.guessed?.name;
  if (!page || page === settings.charset?.guessed?.name) return;
  for (let index = 0; index < directory.count; index++) {
    const header = directory.header(index);
    const entry = readName(header, charset);
    if (entry === readName(header, settings.charset)) continue;
    const message = `${entry}: The names no longer show their code page; read the archive with the encoding ${page}`;
    onWarning?.({ code: 'NAME_CHANGED', message, entry });
    return;
  }
}
