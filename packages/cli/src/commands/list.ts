import { type ZipEntry, ZipReader } from '@zipwright/core';
import { MatchingArchives } from '../archives/matching.js';
import { isStreamed, openReader } from '../archives/reading.js';
import { Selection } from '../archives/selection.js';
import { listingSettings } from '../archives/settings.js';
import { type Runner, runner } from '../runner.js';
import { escapeText } from '../terminal/escape.js';
import { terminalWidth } from '../terminal/layout.js';
import { type Entries, entryRecord, tableLines, treeLines } from '../terminal/listing.js';
import { ordered } from '../terminal/order.js';
import { readableLines } from '../terminal/readable-table.js';
import { isTerminal } from '../terminal/standard-streams.js';

async function* chosen(entries: Entries, selection: Selection): AsyncGenerator<ZipEntry> {
  for await (const entry of entries) if (selection.has(entry)) yield entry;
}

export const list: Runner = runner(async (session, given, globs) => {
  const { flags, output } = session;
  const archives = new MatchingArchives(session, given);
  const settings = await listingSettings(session);
  let gap = '';
  await archives.visit(async (location) => {
    const archive = isStreamed(session, location, globs)
      ? await (await import('../archives/streaming.js')).readToDirectory(session, location, settings)
      : await openReader(session, location, settings, flags.overlay);
    const selection = new Selection(flags, globs, archive);
    const all =
      archive instanceof ZipReader ? archive.entries(selection.has) : chosen(archive.directory(), selection);
    const entries = await ordered(all, flags);
    if (archives.isGlob && !flags.json && !flags.quiet) await output.line(`${gap}${escapeText(location)}:`);
    gap = '\n';
    if (flags.json) await archives.printJson(entries, entryRecord);
    else if (flags.tree) await output.lines(treeLines(entries, archive.limits, terminalWidth('stdout')));
    else if (isTerminal('stdout'))
      await output.lines(readableLines(entries, !!flags.quiet, terminalWidth('stdout')));
    else await output.lines(tableLines(entries, !!flags.quiet));
    await output.flush();
    archives.checkAllMatched(selection);
  });
});
