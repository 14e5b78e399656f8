import { type ZipEntry, ZipReader } from '@zipwright/core';
import { isStreamed, openReader } from '../archives/reading.js';
import { Selection } from '../archives/selection.js';
import { listingSettings } from '../archives/settings.js';
import { type Runner, runner } from '../runner.js';
import { printJsonArray } from '../terminal/json-array.js';
import { terminalWidth } from '../terminal/layout.js';
import { type Entries, entryRecord, tableLines, treeLines } from '../terminal/listing.js';
import { ordered } from '../terminal/order.js';
import { readableLines } from '../terminal/readable-table.js';
import { isTerminal } from '../terminal/standard-streams.js';

async function* chosen(entries: Entries, selection: Selection): AsyncGenerator<ZipEntry> {
  for await (const entry of entries) if (selection.has(entry)) yield entry;
}

export const list: Runner = runner(async (session, location, globs) => {
  const { flags, output } = session;
  const settings = await listingSettings(session);
  const archive = isStreamed(session, location, globs)
    ? await (await import('../archives/skimming.js')).skim(session, location, settings)
    : await openReader(session, location, settings, flags.overlay);
  const selection = new Selection(flags, globs, archive);
  const all =
    archive instanceof ZipReader ? archive.entries(selection.has) : chosen(archive.directory(), selection);
  const entries = await ordered(all, flags);
  if (flags.json) await printJsonArray(output, entries, entryRecord);
  else if (flags.tree) await output.lines(treeLines(entries, archive.limits, terminalWidth('stdout')));
  else if (isTerminal('stdout'))
    await output.lines(readableLines(entries, !!flags.quiet, terminalWidth('stdout')));
  else await output.lines(tableLines(entries, !!flags.quiet));
  await output.flush();
  selection.checkAllMatched();
});
