import { checkLimit, type ZipEntry, ZipReader, type ZipStreamReader } from '@zipwright/core';
import { openArchive, openReader } from '../archives/reading.js';
import { contentSettings } from '../archives/settings.js';
import { Failure, UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';

function missing(name: string): Failure {
  return new Failure(`No entry is named ${name}`, 'To see the names, run: zipwright list ARCHIVE');
}

function checkHasContent(entry: ZipEntry): ZipEntry {
  if (entry.type !== 'directory') return entry;
  throw new Failure(`${entry.name} is a folder`, 'Name a file in it.');
}

async function print(session: Session, archive: ZipReader | ZipStreamReader, entry: ZipEntry): Promise<void> {
  session.detail(entry.name);
  for await (const chunk of archive.stream(entry)) {
    if (process.stdout.isTTY && chunk.includes(0)) {
      throw new UsageError(
        `${entry.name} is binary, and standard output is a terminal`,
        'Redirect it to a file or a pipe.',
      );
    }
    await session.output.write(chunk);
  }
}

export const cat: Runner = runner(async (session, location, names) => {
  // Several names come out in the order given, which need not be that of a pipe.
  const open = names.length > 1 ? openReader : openArchive;
  const archive = await open(session, location, await contentSettings(session));
  if (archive instanceof ZipReader) {
    const entries = names.map((name) => {
      const entry = archive.find(name) ?? archive.find(name.replace(/^\.\//, ''));
      if (!entry) throw missing(name);
      return checkHasContent(entry);
    });
    checkLimit(
      archive.limits,
      'totalSize',
      entries.reduce((total, { size }) => total + size, 0),
    );
    for (const entry of entries) await print(session, archive, entry);
    return;
  }
  const plain = (name: string): string => name.replace(/^\.\/|\/$/g, '').normalize();
  let found = false;
  for await (const entry of archive.entries(({ name }) => plain(name) === plain(names[0]))) {
    if (found)
      throw new Failure(`A second entry is named ${entry.name}`, 'To get the last one, read from a file.');
    found = true;
    await print(session, archive, checkHasContent(entry));
  }
  if (!found) throw missing(names[0]);
});
