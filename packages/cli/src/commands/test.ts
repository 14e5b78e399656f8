import { createHash } from 'node:crypto';
import {
  type ReaderOptions,
  type ValidationResult,
  validate,
  type ZipEntry,
  ZipError,
  ZipReader,
  type ZipStreamReader,
} from '@zipwright/core';
import { nameToPath } from '@zipwright/storage-fs';
import { PATH_RULES } from '../archives/location.js';
import { MatchingArchives } from '../archives/matching.js';
import { isStreamed } from '../archives/reading.js';
import { Selection } from '../archives/selection.js';
import { contentSettings } from '../archives/settings.js';
import { openArchive } from '../archives/streaming.js';
import { explain } from '../explain.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { entryRecord } from '../terminal/listing.js';
import { countEntries } from '../terminal/quantities.js';
import { isTerminal } from '../terminal/standard-streams.js';
import { countIn, describeSizes } from '../terminal/totals.js';

interface Verdict extends ValidationResult {
  /** Of the content, when --json will show it. */
  readonly sha256?: string;
}

/** Hashes one entry after another. */
class Hasher {
  #hash = createHash('sha256');

  readonly update = (_entry: ZipEntry, chunk: Uint8Array): void => void this.#hash.update(chunk);

  next(): string {
    const digest = this.#hash.digest('hex');
    this.#hash = createHash('sha256');
    return digest;
  }
}

async function* check(
  session: Session,
  archive: ZipReader | ZipStreamReader,
  selection: Selection,
): AsyncGenerator<Verdict> {
  const { json, headersOnly, strict } = session.flags;
  const hasher = json && !headersOnly ? new Hasher() : undefined;
  const options = {
    filter: selection.has,
    headersOnly,
    onContent: hasher?.update,
    onWarning: session.onWarning,
    onProgress: session.progress(),
  };
  for await (const { entry, error } of validate(archive, options)) {
    // As in extraction, only an entry that is too large all by itself fails alone.
    const isOversized = entry.size > archive.limits.totalSize && entry.size < Infinity;
    if (error?.remedy?.kind === 'limits.totalSize' && !isOversized) throw error;
    // Real tools write a name twice when they append, and both entries can be read.
    const isTolerated = error?.code === 'DUPLICATE_NAME' && !strict;
    if (isTolerated) session.warn(error.message);
    else if (error) session.fail(error);
    yield { entry, error: isTolerated ? undefined : error, sha256: hasher?.next() };
  }
}

/** On a pipe the verdicts wait for the directory, which completes each entry's record. */
async function* completed(
  verdicts: AsyncIterable<Verdict>,
  reader: ZipStreamReader,
): AsyncGenerator<Verdict> {
  const outcomes = new Map<number, Omit<Verdict, 'entry'>>();
  for await (const { entry, ...outcome } of verdicts) outcomes.set(entry.index, outcome);
  for await (const entry of reader.directory())
    if (outcomes.has(entry.index)) yield { entry, ...outcomes.get(entry.index) };
}

function isExtractable(name: string, rules: Partial<typeof PATH_RULES>): boolean {
  try {
    nameToPath(name, '.', rules);
    return true;
  } catch {
    return false;
  }
}

/** What extraction does about a name that cannot be a path as it is. */
function describeFate(name: string, error: ZipError): string {
  if (isExtractable(name, { absoluteNames: 'strip' }))
    return `${name}: The name is an absolute path, whose start extraction drops`;
  if (isExtractable(name, PATH_RULES)) return `${name}: Windows forbids this name, so extraction changes it`;
  return explain(error).message;
}

/** A name that extraction refuses or changes is a warning, or under --strict a failure. */
function withNameChecked(session: Session, verdict: Verdict): Verdict {
  const { name } = verdict.entry;
  try {
    nameToPath(name, '.');
  } catch (error) {
    if (!(error instanceof ZipError)) throw error;
    if (session.flags.strict)
      return { ...verdict, error: verdict.error ?? new ZipError(error.code, error.problem) };
    session.warn(describeFate(name, error));
  }
  return verdict;
}

function verdictRecord({ entry, error, sha256 }: Verdict): Record<string, unknown> {
  const outcome = error
    ? { sha256: null, error: explain(error).message, code: error.code }
    : { sha256: sha256 ?? null };
  return { ...entryRecord(entry), ok: !error, ...outcome };
}

async function testArchive(
  session: Session,
  archives: MatchingArchives,
  location: string,
  globs: string[],
  settings: ReaderOptions,
): Promise<void> {
  const { flags } = session;
  // What extracts cleanly must pass, and only extraction from a pipe reads the descriptors.
  const checks =
    flags.strict || isStreamed(session, location, globs)
      ? settings.checks
      : { ...settings.checks, descriptors: false };
  const archive = await openArchive(session, location, { ...settings, checks }, globs);
  const selection = new Selection(flags, globs, archive);
  const checked = check(session, archive, selection);
  const verdicts = archive instanceof ZipReader ? checked : completed(checked, archive);
  const totals = { count: 0, size: 0, compressedSize: 0 };
  let failed = 0;
  const tally = (found: Verdict): Verdict => {
    const verdict = withNameChecked(session, found);
    countIn(totals, verdict.entry);
    if (verdict.error) failed++;
    else session.printVerbose(verdict.entry.name);
    if (verdict.error && !found.error) session.fail(verdict.error);
    return verdict;
  };
  if (flags.json) await archives.printJson(verdicts, (verdict) => verdictRecord(tally(verdict)));
  else for await (const verdict of verdicts) tally(verdict);
  archives.checkAllMatched(selection);
  if (flags.json) return;
  const sound = `${countEntries(totals.count)} OK${flags.headersOnly ? ' (headers only)' : ''}`;
  const outcome = failed ? `${failed} of ${countEntries(totals.count)} failed` : sound;
  await session.printOutcome(
    isTerminal('stdout') ? `${outcome}: ${describeSizes(totals)} ${session.elapsed}` : outcome,
  );
}

export const test: Runner = runner(async (session, given, globs) => {
  session.output.ignoresClosedPipe = true;
  const archives = new MatchingArchives(session, given);
  const settings = await contentSettings(session);
  await archives.visit((location) => testArchive(session, archives, location, globs, settings));
});
