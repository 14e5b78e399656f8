import { measureLayout, type ZipEditor, type ZipEntry, ZipError } from '@zipwright/core';
import { commit, openEditor } from '../archives/editing.js';
import { openReader } from '../archives/reading.js';
import { reportUnmatched, Selection } from '../archives/selection.js';
import { listingSettings } from '../archives/settings.js';
import { withSlashes } from '../arguments/globs.js';
import { Failure, UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { escapeLines } from '../terminal/escape.js';
import { countEntries, formatSize } from '../terminal/quantities.js';
import { describeTotals, totalsOf } from '../terminal/totals.js';

async function open(session: Session, archive: string): Promise<ZipEditor> {
  return openEditor(session, archive, await listingSettings(session));
}

/** A folder's own entry stays if --exclude keeps anything in it. */
function removable({ flags }: Session, editor: ZipEditor, selection: Selection): ZipEntry[] {
  const chosen = [...editor.entries(selection.has)];
  if (!flags.exclude && !flags.include) return chosen;
  const folders = chosen.filter(({ type }) => type === 'directory').map(({ name }) => name);
  const kept = new Set(
    Array.from(
      editor.entries((entry) => !selection.has(entry)),
      ({ name }) => name,
    ),
  );
  const needed = new Set<string>();
  // In sorted order, what is in a folder follows it directly.
  let next = '';
  for (const name of [...folders, ...kept].sort().reverse()) {
    if (kept.has(name)) next = name;
    else if (next.startsWith(name)) needed.add(name);
  }
  return chosen.filter(({ name }) => !needed.has(name));
}

export const remove: Runner = runner(async (session, archive, globs) => {
  if (globs.includes('')) throw new UsageError('A name to remove is empty');
  const editor = await open(session, archive);
  const selection = new Selection(session.flags, globs, editor);
  const entries = removable(session, editor, selection);
  reportUnmatched(session, selection.unmatched);
  if (entries.length === 0) throw new Failure('No entry is left to remove', 'Check the globs of --exclude.');
  await editor.remove(entries);
  session.printVerbose(`Removing ${countEntries(entries.length)}`);
  await commit(session, editor);
  for (const { name } of entries) await session.listDryStep('remove', name);
  session.printSummary(`Removed ${describeTotals(totalsOf(entries))}`);
});

export const rename: Runner = runner(async (session, archive, names) => {
  const { force: replace } = session.flags;
  const [from, to] = names.map(withSlashes);
  if (!from || !to) throw new UsageError('A name is empty');
  const editor = await open(session, archive);
  await editor.rename(from, to, { replace }).catch((error) => {
    if (replace || !(error instanceof ZipError) || error.code !== 'DUPLICATE_NAME') throw error;
    throw new Failure(error.message, 'Choose another name, or use --force to replace that entry.');
  });
  await commit(session, editor);
  await session.listDryStep('rename', `${from} -> ${to}`);
  session.printSummary(`Renamed ${from} to ${to}`);
});

export const comment: Runner = runner(async (session, archive, [text]) => {
  if (text === undefined) {
    const { comment } = await openReader(
      session,
      archive,
      await listingSettings(session),
      session.flags.overlay,
    );
    if (comment) await session.output.line(escapeLines(comment).join('\n'));
    return;
  }
  const editor = await open(session, archive);
  await editor.setComment(text);
  await commit(session, editor);
  await session.listDryStep('comment', text);
});

export const compact: Runner = runner(async (session, archive) => {
  const { flags, signal } = session;
  const editor = await open(session, archive);
  const before = editor.info.size;
  await editor.compact({ onProgress: session.progress() });
  if (flags.dryRun) {
    if (flags.overlay) return session.listDryStep('compact', flags.overlay);
    const { deadSpace } = await measureLayout(editor, { signal });
    return session.listDryStep('compact', `${archive}, which has ${formatSize(deadSpace)} of dead space`);
  }
  await session.printOutcome(`Reclaimed ${formatSize(Math.max(before - editor.info.size, 0))}`);
});
