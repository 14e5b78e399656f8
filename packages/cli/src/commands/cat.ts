import { checkLimit, type ZipEntry, ZipReader, type ZipStreamReader } from '@zipwright/core';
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

/** Gives the number of bytes printed so far, of which `before` came before this entry. */
async function print(
  session: Session,
  archive: ZipReader | ZipStreamReader,
  entry: ZipEntry,
  before = 0,
): Promise<number> {
  let total = before;
  session.printVerbose(entry.name);
  for await (const chunk of archive.chunks(entry)) {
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
  const size = entries.reduce((total, entry) => total + entry.size, 0);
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
  const settings = await contentSettings(session);
  // Several names come out in the order given, which need not be that of a pipe.
  const archive = await (names.length > 1
    ? openReader(session, location, settings, session.flags.overlay)
    : openArchive(session, location, settings, names));
  return archive instanceof ZipReader
    ? printFromFile(session, archive, names)
    : printFromPipe(session, archive, names[0]);
});
