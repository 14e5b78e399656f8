import { ZipEditor } from '@zipwright/core';
import { warnOfCopyLosses } from '@zipwright/core/plugin';
import { Copies } from '../archives/copying.js';
import { labelOf, withArchiveName } from '../archives/location.js';
import { openReader } from '../archives/reading.js';
import { reportUnmatched, Selection, type Unmatched, unmatchedInBoth } from '../archives/selection.js';
import { listingSettings } from '../archives/settings.js';
import { checkTarget, finish, openTarget, summarizeNew } from '../archives/target.js';
import { writingSettings } from '../archives/writing.js';
import { expandWildcards } from '../arguments/wildcards.js';
import { UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { countEntries } from '../terminal/quantities.js';
import { describeTotals } from '../terminal/totals.js';

async function copyAll(session: Session, location: string, given: string[], overlay?: string): Promise<void> {
  const { flags } = session;
  const sources = expandWildcards(given);
  if (overlay && sources.length > 1)
    throw new UsageError(
      '--overlay lies over the source, so there can be only one',
      'Merge the others afterwards.',
    );
  const target = await checkTarget(session, location);
  const reading = await listingSettings(session);
  const copies = new Copies();
  let comment: string | undefined;
  let unmatched: Unmatched | undefined;
  for (const source of sources) {
    const reader = await openReader(session, source, reading, overlay);
    comment ??= reader.comment;
    const selection = new Selection(flags, [], reader);
    await withArchiveName(source, async () => {
      await warnOfCopyLosses(reader, ({ message }) => session.warn(`${labelOf(source)}: ${message}`));
      for (const entry of reader.entries(selection.has)) copies.add(reader, entry);
    });
    unmatched = unmatchedInBoth(unmatched, selection.unmatched);
  }
  if (unmatched) reportUnmatched(session, unmatched);
  const settings = { ...(await writingSettings(session)), comment, onProgress: copies.progress(session) };
  const archive = await openTarget(session, target, settings);
  if (archive instanceof ZipEditor) copies.noteReplacedIn(archive);
  if (session.codePages.size > 1) {
    const pages = [...session.codePages].join(' and ');
    session.warn(`Names keep their bytes, so this mixes ${pages}, and no one code page reads them all`);
  }
  await copies.writeTo(session, archive);
  await finish(session, archive);
  if (flags.dryRun) return copies.listDryRun(session, archive instanceof ZipEditor ? archive : undefined);
  const [first] = copies.replaced;
  if (first)
    session.warn(
      `Replaced ${countEntries(copies.replaced.size)} by later ones of the same name, such as ${first}`,
    );
  if (typeof target === 'string') session.printSummary(`Copied ${describeTotals(copies.totals())}`);
  else await summarizeNew(session, target, settings, copies.totals());
}

/** Here the overlay lies over the source, and not over the archive that is written. */
export const merge: Runner = ({ overlay, ...flags }, ...operands) =>
  runner((session, location, sources) => copyAll(session, location, sources, overlay))(flags, ...operands);
