import { type Progress, ZipError, ZipReader } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { openArchive } from '../archives/reading.js';
import { Selection } from '../archives/selection.js';
import { contentSettings } from '../archives/settings.js';
import { Failure } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';

function reporter(session: Session): (progress: Progress) => void {
  const draw = session.progress();
  let current: string | undefined;
  return (progress) => {
    if (progress.entry !== current) session.detail(progress.entry);
    current = progress.entry;
    draw?.(progress);
  };
}

/** Here a duplicate is two entries with one path. */
function explainClash(error: unknown): unknown {
  if (!(error instanceof ZipError) || error.code !== 'DUPLICATE_NAME') return error;
  return new Failure(
    error.message,
    'Use --skip-existing to keep the first of them, or --overwrite --skip-check duplicates for the last.',
  );
}

export const extract: Runner = runner(async (session, location, globs) => {
  const { flags, signal, onWarning } = session;
  const archive = await openArchive(session, location, await contentSettings(session));
  const selection = new Selection(globs, archive);
  // A mistyped glob then writes nothing. A pipe cannot tell before its end.
  if (globs.length && archive instanceof ZipReader) {
    archive.totalSize(selection.has);
    selection.checkAllMatched();
  }
  // Only a function lets one entry replace another.
  const overwrite = flags.skipCheck?.includes('duplicates') ? () => 'overwrite' as const : 'overwrite';
  const reported = new Set<unknown>();
  const onError = (error: unknown): void => {
    reported.add(error);
    session.fail(explainClash(error));
  };
  const result = await extractAll(archive, flags.directory ?? '.', {
    filter: selection.has,
    flatten: flags.flatten,
    strip: flags.strip,
    existing: flags.overwrite ? overwrite : flags.skipExisting ? 'skip' : 'error',
    keepBroken: flags.keepBroken,
    onError: flags.keepGoing ? onError : undefined,
    onProgress: reporter(session),
    onWarning,
    signal,
  }).catch((error) => {
    throw reported.has(error?.cause) ? new Failure(error.message) : explainClash(error);
  });
  selection.checkAllMatched();
  if (flags.strip && result.files + result.folders + result.symlinks + result.skipped === 0) {
    session.warn(`Nothing was extracted: no name is left after --strip ${flags.strip}`);
  }
});
