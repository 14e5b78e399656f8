import { type ZipEntry, ZipReader } from '@zipwright/core';
import { naming } from '../archives/location.js';
import { openArchive } from '../archives/reading.js';
import { Selection } from '../archives/selection.js';
import { listingSettings } from '../archives/settings.js';
import { type Runner, runner } from '../runner.js';
import { printJsonArray } from '../terminal/json-array.js';
import { type Entries, entryRecord, tableLines, treeLines } from '../terminal/listing.js';

async function* chosen(entries: Entries, selection: Selection): AsyncGenerator<ZipEntry> {
  for await (const entry of entries) if (selection.has(entry)) yield entry;
}

export const list: Runner = runner(async (session, location, globs) => {
  const { flags, output } = session;
  const archive = await openArchive(session, location, await listingSettings(session));
  // Only the directory has modes, links and comments, and a pipe brings it last.
  if (!(archive instanceof ZipReader))
    await naming(location, async () => archive.entries(() => false).next());
  const selection = new Selection(globs, archive);
  const entries =
    archive instanceof ZipReader ? archive.entries(selection.has) : chosen(archive.directory(), selection);
  if (flags.json) await printJsonArray(output, entries, entryRecord);
  else
    await output.lines(flags.tree ? treeLines(entries, archive.limits) : tableLines(entries, !!flags.quiet));
  await output.flush();
  selection.checkAllMatched();
});
