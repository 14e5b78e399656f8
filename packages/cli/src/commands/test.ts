import { createHash } from 'node:crypto';
import {
  checkLimit,
  type ValidationResult,
  validate,
  type ZipEntry,
  ZipError,
  ZipReader,
  type ZipStreamReader,
} from '@zipwright/core';
import { nameToPath } from '@zipwright/storage-fs';
import { openArchive } from '../archives/reading.js';
import { contentSettings } from '../archives/settings.js';
import { explain } from '../explain.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { printJsonArray } from '../terminal/json-array.js';
import { entryRecord } from '../terminal/listing.js';
import { countEntries } from '../terminal/quantities.js';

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

async function* testFile(session: Session, reader: ZipReader, hasher?: Hasher): AsyncGenerator<Verdict> {
  const options = {
    headersOnly: session.flags.headersOnly,
    onContent: hasher?.update,
    onProgress: session.progress(),
  };
  for await (const { entry, error } of validate(reader, options)) {
    // Real tools write a name twice when they append, and both entries can be read.
    const isTolerated = error?.code === 'DUPLICATE_NAME' && !session.flags.strict;
    if (isTolerated) session.warn(error.message);
    yield { entry, error: isTolerated ? undefined : error, sha256: hasher?.next() };
  }
}

/** The verdicts wait for the directory, which completes each entry's record. */
async function* testPipe(
  session: Session,
  reader: ZipStreamReader,
  hasher?: Hasher,
): AsyncGenerator<Verdict> {
  const draw = session.progress();
  const outcomes: Omit<Verdict, 'entry'>[] = [];
  let bytes = 0;
  for await (const entry of reader.entries(() => !session.flags.headersOnly)) {
    let error: Verdict['error'];
    try {
      for await (const chunk of reader.stream(entry)) {
        bytes += chunk.length;
        checkLimit(reader.limits, 'totalSize', bytes, entry.name);
        hasher?.update(entry, chunk);
        draw?.({ entry: entry.name, bytes, totalBytes: undefined });
      }
    } catch (failure) {
      if (!(failure instanceof ZipError) || failure.code === 'LIMIT_EXCEEDED' || failure.code === 'TRUNCATED')
        throw failure;
      error = failure;
      session.fail(error);
    }
    outcomes[entry.index] = { error, sha256: hasher?.next() };
  }
  for await (const entry of reader.directory()) yield { entry, ...outcomes[entry.index] };
}

/** A name that extraction refuses is a warning, or under --strict a failure. */
function withNameChecked(session: Session, verdict: Verdict): Verdict {
  try {
    nameToPath(verdict.entry.name, '.');
  } catch (error) {
    if (!(error instanceof ZipError)) throw error;
    if (session.flags.strict) return { ...verdict, error: verdict.error ?? error };
    session.warn(error.message);
  }
  return verdict;
}

function verdictRecord({ entry, error, sha256 }: Verdict): Record<string, unknown> {
  const outcome = error
    ? { sha256: null, error: explain(error).message, code: error.code }
    : { sha256: sha256 ?? null };
  return { ...entryRecord(entry), ok: !error, ...outcome };
}

export const test: Runner = runner(async (session, location) => {
  const { flags, output } = session;
  output.outlivesReader = true;
  const archive = await openArchive(session, location, await contentSettings(session));
  const hasher = flags.json && !flags.headersOnly ? new Hasher() : undefined;
  const isFile = archive instanceof ZipReader;
  const verdicts = isFile ? testFile(session, archive, hasher) : testPipe(session, archive, hasher);
  let count = 0;
  let failed = 0;
  const tally = (found: Verdict): Verdict => {
    const verdict = withNameChecked(session, found);
    count++;
    if (verdict.error) failed++;
    else session.detail(verdict.entry.name);
    if (verdict.error && (isFile || !found.error)) session.fail(verdict.error);
    return verdict;
  };
  if (flags.json) return printJsonArray(output, verdicts, (verdict) => verdictRecord(tally(verdict)));
  for await (const verdict of verdicts) tally(verdict);
  const sound = `${countEntries(count)} OK${flags.headersOnly ? ' (headers only)' : ''}`;
  await session.conclude(failed ? `${failed} of ${countEntries(count)} failed` : sound);
});
