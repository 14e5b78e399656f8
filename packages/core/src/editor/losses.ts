import { runSteps, type Steps } from '../base/steps.js';
import { signingBlockLength } from '../directory/signing-block.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { ZipView } from '../reader/view.js';
import type { ZipWarning } from '../warnings.js';

/** Tells of the bytes outside all entries that no commit can keep in force. They are mostly signatures. */
export function* warnOfLosses(
  { source, directory, end }: Snapshot,
  onWarning: ((warning: ZipWarning) => void) | undefined,
): Steps {
  if (!onWarning) return;
  const warn = (message: string): void => onWarning({ code: 'DATA_DROPPED', message });
  if (yield* signingBlockLength(source, directory))
    warn("The APK's signature does not survive this; sign it again");
  const { trailing = 0 } = end;
  const afterRecords = directory.bytes.length - directory.starts[directory.count];
  if (afterRecords > 0)
    warn(`The ${afterRecords} bytes at the end of the directory, which may be a signature, are dropped`);
  if (trailing > 0) warn(`The ${trailing} bytes after the archive, which may be a signature, are dropped`);
}

/** Gives a `DATA_DROPPED` warning for each signature, or what may be one, that a copy of an archive's entries lacks. */
export function warnOfCopyLosses(archive: ZipView, onWarning: (warning: ZipWarning) => void): Promise<void> {
  return runSteps(warnOfLosses(archive.snapshot, onWarning));
}
