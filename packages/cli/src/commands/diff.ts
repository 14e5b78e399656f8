import { join } from 'node:path';
import type { ZipEntry, ZipReader } from '@zipwright/core';
import { diff as differences, pathToName } from '@zipwright/storage-fs';
import { isPipe, statOf } from '../archives/location.js';
import { openReader } from '../archives/reading.js';
import { contentSettings } from '../archives/settings.js';
import { storageAt } from '../archives/storages.js';
import { UnmatchedGlobs } from '../archives/unmatched-globs.js';
import { fileGlobs } from '../arguments/globs.js';
import { explain, offersKeepGoing } from '../explain.js';
import { UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { paint } from '../terminal/colour.js';
import { escapeText } from '../terminal/escape.js';
import { JsonArray } from '../terminal/json-array.js';
import { countEntries } from '../terminal/quantities.js';

const COLOURS = { added: 'green', removed: 'red', changed: 'yellow' } as const;

/**
 * `create a.zip public` puts the folder's name before every entry. To compare that archive with `public` means
 * the same files, unless the folder holds another of its own name, as it does after `extract a.zip -d public`.
 */
function namePrefix(a: ZipReader | string, b: ZipReader | string): string | undefined {
  const [archive, folder] = typeof a === 'string' ? [b, a] : [a, b];
  if (typeof archive === 'string' || typeof folder !== 'string' || archive.count === 0) return;
  const name = pathToName(join(folder, '/'));
  if (!name || statOf(join(folder, name))) return;
  const isOutside = (entry: ZipEntry): boolean =>
    !entry.name.startsWith(name) && !name.startsWith(entry.name);
  return archive.entries(isOutside).next().done ? name : undefined;
}

async function compare(session: Session, first: string, second: string): Promise<void> {
  const { flags, output, signal } = session;
  output.ignoresClosedPipe = true;
  const settings = await contentSettings(session);
  const isFolder = (location: string): boolean => !!statOf(location)?.isDirectory();
  const archive = [first, second].find((location) => !isFolder(location));
  const open = async (location: string, overlay?: string): Promise<ZipReader | string> =>
    isFolder(location) ? location : openReader(session, location, settings, overlay);
  if (flags.overlay && archive === undefined) throw new UsageError('--overlay needs an archive to lie over');
  const a = await open(first, flags.overlay);
  const b = await open(second, typeof a === 'string' ? flags.overlay : undefined);
  const unmatched = new UnmatchedGlobs(session);
  const found = await differences(a, b, {
    include: fileGlobs(flags.include),
    exclude: fileGlobs(flags.exclude),
    ignoreCase: flags.ignoreCase,
    gitignore: flags.gitignore,
    dotFiles: !flags.noDotFiles,
    followSymlinks: flags.followSymlinks,
    oddNames: 'store',
    namePrefix: namePrefix(a, b),
    // An archive that lies in the folder is no difference.
    archive: archive === undefined || isPipe(archive) ? undefined : await storageAt(session, archive),
    onWarning: unmatched.onWarning,
    signal,
  });
  unmatched.report();
  if (found.length) process.exitCode = 1;
  if (flags.json) {
    const array = new JsonArray(output);
    await array.add(found, ({ name, kind }) => ({ name, kind }));
    return array.end();
  }
  for (const { name, kind } of flags.quiet ? [] : found)
    await output.line(`${paint('stdout', COLOURS[kind], kind.padEnd(7))} ${escapeText(name)}`);
  await output.flush();
  session.printSummary(
    `Found ${found.length ? `a difference in ${countEntries(found.length)}` : 'no difference'}`,
  );
}

/** Status 1 means that the two differ, so, as with diff and cmp, any trouble is status 2. */
export const diff: Runner = runner((session, first, [second]) =>
  compare(session, first, second).catch((error) => {
    const { message, wayOut } = explain(error);
    throw new UsageError(message, offersKeepGoing(error) ? 'Leave it out with --exclude.' : wayOut);
  }),
);
