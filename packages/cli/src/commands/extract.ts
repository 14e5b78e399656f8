import { relative, resolve } from 'node:path';
import { type Progress, ZipError, type ZipErrorCode, ZipReader, type ZipStreamReader } from '@zipwright/core';
import { type ExtractOptions, type ExtractResult, extractAll, previewExtract } from '@zipwright/storage-fs';
import { checkIsPath, isObject, PATH_RULES, statOf } from '../archives/location.js';
import { MatchingArchives } from '../archives/matching.js';
import { extractToBucket } from '../archives/prefixes.js';
import { openReader } from '../archives/reading.js';
import { noMatch, Selection } from '../archives/selection.js';
import { contentSettings } from '../archives/settings.js';
import { openArchive } from '../archives/streaming.js';
import { explain, hasLostAccess, offersKeepGoing } from '../explain.js';
import { Failure } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { canAskUser, overwriteQuestion } from '../terminal/overwriting.js';
import { describeTotals, totalsOf } from '../terminal/totals.js';

type Archive = ZipReader | ZipStreamReader;

function reporter(session: Session): ((progress: Progress) => void) | undefined {
  const draw = session.progress();
  if (!session.flags.verbose) return draw;
  let current: string | undefined;
  return (progress) => {
    if (progress.entry !== current) session.printVerbose(progress.entry);
    current = progress.entry;
    draw?.(progress);
  };
}

const DAMAGED = 'To go on past it, use --keep-going, or --keep-broken to keep what can be read of it too.';

/** The ways out that only this command has. Here a duplicate is two entries with one path. */
const WAYS_OUT: Partial<Record<ZipErrorCode, string>> = {
  DUPLICATE_NAME:
    'Use --skip-existing to keep the first of them, or --overwrite --skip-check duplicates for the last.',
  CRC_MISMATCH: DAMAGED,
  SIZE_MISMATCH: DAMAGED,
  BAD_DATA: DAMAGED,
  HEADER_MISMATCH:
    'To go by the directory, use --skip-check local-headers. To go on past it, use --keep-going.',
  OVERLAP: 'If you trust the archive, use --skip-check overlap. To go on past it, use --keep-going.',
};

function explainEntry(error: unknown, goesOn: boolean): unknown {
  if (!(error instanceof ZipError) || error.entry === undefined || hasLostAccess(error)) return error;
  const { message, wayOut } = explain(error);
  const own = WAYS_OUT[error.code];
  const advisesGoingOn = own ? error.code !== 'DUPLICATE_NAME' : !wayOut || offersKeepGoing(error);
  if (goesOn && advisesGoingOn) return new Failure(message);
  return new Failure(message, own ?? wayOut ?? 'To go on past it, use --keep-going.');
}

/** Other tools take the destination after the archive. */
function noMatchOrFolder({ flags }: Session, unmatched: string[], globs: readonly string[]): Failure {
  const failure = noMatch(unmatched);
  const last = globs.at(-1) ?? '';
  const mayBeFolder = statOf(last)?.isDirectory() || !/[*?]|\.\w+$/.test(last);
  if (flags.directory !== undefined || unmatched[0] !== last || !mayBeFolder) return failure;
  return new Failure(failure.message, `To extract into that folder, use -d ${last}`);
}

/** A path as short as it can be, from the working folder. */
function shown(path: string): string {
  const short = relative('.', path);
  return short.startsWith('..') ? resolve(path) : short || '.';
}

function existingAction(session: Session, location: string): ExtractOptions['existing'] {
  const { overwrite, skipExisting, skipCheck, dryRun } = session.flags;
  // Only a function lets one entry replace another.
  if (overwrite) return skipCheck?.includes('duplicates') ? () => 'overwrite' : 'overwrite';
  if (skipExisting) return 'skip';
  if (dryRun || !canAskUser(location)) return 'error';
  const ask = overwriteQuestion(session);
  return (_, path) => ask(shown(path));
}

function summarize(session: Session, archive: Archive, selection: Selection, result: ExtractResult): void {
  const { files, folders, symlinks, skipped, bytes } = result;
  const written = { count: files + folders + symlinks, size: bytes };
  const chosen = archive instanceof ZipReader ? totalsOf(archive.entries(selection.has)) : undefined;
  const totals = chosen?.count === written.count ? chosen : written;
  session.printSummary(
    `${skipped ? `Skipped ${skipped} and extracted` : 'Extracted'} ${describeTotals(totals)}`,
  );
}

async function write(
  session: Session,
  archive: Archive,
  selection: Selection,
  options: ExtractOptions,
): Promise<void> {
  const { directory = '.', strip } = session.flags;
  const watched = { ...options, onProgress: reporter(session) };
  const result = await (isObject(directory)
    ? extractToBucket(session, archive as ZipReader, watched)
    : extractAll(archive, directory, watched));
  if (!result) return;
  if (strip && result.files + result.folders + result.symlinks + result.skipped === 0)
    session.warn(`Nothing was extracted: no name is left after --strip ${strip}`);
  if (session.showsSummary) summarize(session, archive, selection, result);
}

async function listDryRun(session: Session, archive: Archive, options: ExtractOptions): Promise<void> {
  for (const { action, path, type } of await previewExtract(archive, session.flags.directory ?? '.', options))
    await session.listDryStep(action, shown(path) + (type === 'directory' ? '/' : ''));
}

async function extractArchive(
  session: Session,
  archive: Archive,
  selection: Selection,
  existing: ExtractOptions['existing'],
): Promise<void> {
  const { flags, signal, onWarning } = session;
  const goesOn = !!(flags.keepGoing || flags.keepBroken);
  const reported = new Set<unknown>();
  const onError = (error: unknown): void => {
    reported.add(error);
    session.fail(explainEntry(error, true));
  };
  const options: ExtractOptions = {
    filter: selection.has,
    flatten: flags.flatten,
    strip: flags.strip,
    existing,
    ...PATH_RULES,
    symlinks: flags.symlinks,
    followExistingSymlinks: flags.followExistingSymlinks,
    keepBroken: flags.keepBroken,
    threads: flags.threads,
    onError: goesOn ? onError : undefined,
    onWarning,
    signal,
  };
  await (flags.dryRun && !isObject(flags.directory ?? '')
    ? listDryRun(session, archive, options)
    : write(session, archive, selection, options)
  ).catch((error) => {
    throw reported.has(error?.cause) ? new Failure(error.message) : explainEntry(error, goesOn);
  });
}

export const extract: Runner = runner(async (session, given, globs) => {
  const { directory = '', overlay } = session.flags;
  if (!isObject(directory)) checkIsPath(directory, 'Extract into a folder, or into s3://BUCKET/PREFIX.');
  const archives = new MatchingArchives(session, given, (unmatched) =>
    noMatchOrFolder(session, unmatched, globs),
  );
  const settings = await contentSettings(session);
  // Made once, so that an answer for all files holds for all archives.
  const existing = existingAction(session, given);
  await archives.visit(async (location) => {
    // Objects are written side by side, for which a pipe will not do.
    const archive = await (isObject(directory)
      ? openReader(session, location, settings, overlay)
      : openArchive(session, location, settings, globs));
    const selection = new Selection(session.flags, globs, archive);
    // A mistyped glob then writes nothing. A pipe cannot tell before its end.
    if ((globs.length || session.flags.include) && archive instanceof ZipReader) {
      for (const entry of archive.entries()) selection.has(entry);
      archives.checkAllMatched(selection);
    }
    await extractArchive(session, archive, selection, existing);
    archives.checkAllMatched(selection);
  });
});
