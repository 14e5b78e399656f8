import { type ZipEntry, ZipReader, type ZipStreamReader } from '@zipwright/core';
import { checkLimit } from '@zipwright/core/plugin';
import { openReader } from '../archives/reading.js';
import { fileNamed, noMatch, reportUnmatched, Selection } from '../archives/selection.js';
import { contentSettings } from '../archives/settings.js';
import { openArchive } from '../archives/streaming.js';
import { withSlashes } from '../arguments/globs.js';
import { Failure, UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { isTerminal } from '../terminal/standard-streams.js';

function isGlob(text: string): boolean {
  return /[*?[{]/.test(text);
}

/** Other commands take a folder for all that is in it. Here that would be a slip. */
function checkNotInside(text: string, entry: ZipEntry): void {
  const depth = (name: string): number => name.replace(/^\.\/|\/$/g, '').split('/').length;
  if (isGlob(text) || (entry.type !== 'directory' && depth(entry.name) === depth(withSlashes(text)))) return;
  throw new Failure(
    `${text} is a folder`,
    `Name a file in it, or all of them as '${text.replace(/\/$/, '')}/**'.`,
  );
}

/** A pipe has to be read through whatever the range, so all of the entry is checked. */
async function* within(
  chunks: AsyncIterable<Uint8Array>,
  start = 0,
  end = Infinity,
): AsyncGenerator<Uint8Array> {
  let at = 0;
  for await (const chunk of chunks) {
    const part = chunk.subarray(Math.max(start - at, 0), Math.max(end - at, 0));
    if (part.length > 0) yield part;
    at += chunk.length;
  }
}

/** Gives the number of bytes printed so far, of which `before` came before this entry. */
async function print(
  session: Session,
  archive: ZipReader | ZipStreamReader,
  entry: ZipEntry,
  before = 0,
): Promise<number> {
  let total = before;
  session.printVerbose(entry.name);
  const { start, end } = session.flags;
  const chunks =
    archive instanceof ZipReader
      ? archive.chunks(entry, { start, end })
      : within(archive.chunks(entry), start, end);
  for await (const chunk of chunks) {
    total += chunk.length;
    checkLimit(archive.limits, 'totalSize', total);
    if (isTerminal('stdout') && chunk.includes(0)) {
      throw new UsageError(
        `${entry.name} is binary, and standard output is a terminal`,
        'Redirect it to a file or a pipe.',
      );
    }
    await session.output.write(chunk);
  }
  return total;
}

function filesFor({ flags }: Session, reader: ZipReader, text: string): ZipEntry[] {
  const selection = new Selection(flags, [text], reader);
  const file = flags.ignoreCase ? undefined : fileNamed(reader, text);
  const entries = file ? [file].filter(selection.has) : [...reader.entries(selection.has)];
  if (selection.unmatched.globs.length) throw noMatch([text]);
  for (const entry of file ? [] : entries) checkNotInside(text, entry);
  return entries.filter(({ type }) => type !== 'directory');
}

async function printFromFile(session: Session, reader: ZipReader, names: readonly string[]): Promise<void> {
  const entries = names.flatMap((text) => filesFor(session, reader, text));
  const { start = 0, end = Infinity } = session.flags;
  const size = entries.reduce((total, entry) => total + Math.max(Math.min(entry.size, end) - start, 0), 0);
  checkLimit(reader.limits, 'totalSize', size);
  let printed = 0;
  for (const entry of entries) printed = await print(session, reader, entry, printed);
}

async function printFromPipe(session: Session, reader: ZipStreamReader, text: string): Promise<void> {
  const selection = new Selection(session.flags, [text], reader);
  const printed = new Set<string>();
  for await (const entry of reader.entries(selection.has)) {
    checkNotInside(text, entry);
    if (printed.has(entry.name) && !isGlob(text))
      throw new Failure(`A second entry is named ${entry.name}`, 'To get the last one, read from a file.');
    printed.add(entry.name);
    if (entry.type !== 'directory') await print(session, reader, entry);
  }
  reportUnmatched(session, selection.unmatched);
}

export const cat: Runner = runner(async (session, location, names) => {
  const { start = 0, end = Infinity } = session.flags;
  if (end < start)
    throw new UsageError('--end lies before --start', 'Both count bytes from the start of the file.');
  const settings = await contentSettings(session);
  // Several names come out in the order given, which need not be that of a pipe.
  const archive = await (names.length > 1
    ? openReader(session, location, settings, session.flags.overlay)
    : openArchive(session, location, settings, names));
  return archive instanceof ZipReader
    ? printFromFile(session, archive, names)
    : printFromPipe(session, archive, names[0]);
});
