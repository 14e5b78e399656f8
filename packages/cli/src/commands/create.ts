import type { EditorOptions, ZipEditor } from '@zipwright/core';
import { updatePath } from '@zipwright/storage-fs';
import { skipContent } from '../archives/dry-run.js';
import { commit } from '../archives/editing.js';
import { AddedFiles, addInputs, collectInputs } from '../archives/inputs.js';
import { isInBucket } from '../archives/prefixes.js';
import { Selection } from '../archives/selection.js';
import { checkTarget, openExisting, summarizeNew } from '../archives/target.js';
import { checkDestination, type Destination, openWriter, writingSettings } from '../archives/writing.js';
import { UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { describeTotals, totalsOf } from '../terminal/totals.js';

const STANDARD_OUTPUT = 1;

function settingsFor(session: Session): Promise<EditorOptions> {
  return writingSettings(session, session.flags.method?.toLowerCase() ?? 'deflate');
}

async function start(session: Session, destination: Destination, paths: string[]): Promise<void> {
  const inputs = await collectInputs(session, paths);
  const settings = await settingsFor(session);
  const writer = await openWriter(session, destination, settings);
  // Only the real size tells which volumes there will be, and so what is in their way.
  if (session.flags.dryRun && session.flags.split === undefined) skipContent(writer);
  const files = new AddedFiles(session);
  // The shell may have pointed standard output at a file inside the tree.
  const archive = writer.storage ?? STANDARD_OUTPUT;
  await addInputs(session, writer, inputs, { ...files.options(session.progress()), archive });
  files.checkNotEmpty();
  if (destination.replace) files.checkNotOnlyDeadLinks();
  files.unmatched.report();
  await writer.close();
  for (const name of files.names) await session.listDryStep('add', name);
  await summarizeNew(session, destination, settings, { count: files.names.size, size: files.bytes });
}

async function openForAdding(session: Session, location: string): Promise<ZipEditor> {
  const { encrypt } = session.flags;
  const settings = await settingsFor(session);
  const editor = await openExisting(session, location, settings);
  if (session.flags.dryRun && editor.info.volumes === 1) skipContent(editor);
  if (
    settings.password === undefined &&
    !encrypt &&
    !editor.entries((entry) => !!entry.encryption).next().done
  )
    session.warn(`${location} has encrypted entries, but without a password the new ones are not encrypted`);
  return editor;
}

/** The globs of --exclude that match no entry. One that does keeps it from --delete, even if its file is gone. */
function idleExclusions({ flags }: Session, editor: ZipEditor): string[] {
  const selection = new Selection(flags, [], editor);
  if (flags.exclude) for (const entry of editor.entries()) selection.has(entry);
  return selection.unmatched.exclude;
}

function describeEntries(editor: ZipEditor, names: Iterable<string>): string {
  return describeTotals(totalsOf(Array.from(names, (name) => editor.find(name))));
}

export const create: Runner = runner(async (session, location, paths) =>
  start(session, await checkDestination(session, location), paths),
);

export const add: Runner = runner(async (session, location, paths) => {
  const target = await checkTarget(session, location);
  if (typeof target !== 'string') return start(session, target, paths);
  const inputs = await collectInputs(session, paths);
  const editor = await openForAdding(session, location);
  const files = new AddedFiles(session);
  await addInputs(session, editor, inputs, files.options());
  files.checkNotEmpty();
  files.unmatched.report();
  await commit(session, editor);
  for (const name of files.names) await session.listDryStep(editor.find(name) ? 'replace' : 'add', name);
  if (session.showsSummary) session.printSummary(`Added ${describeEntries(editor, files.names)}`);
});

export const update: Runner = runner(async (session, location, paths) => {
  const { flags } = session;
  const target = await checkTarget(session, location);
  if (typeof target !== 'string') return start(session, target, paths);
  const inputs = await collectInputs(session, paths);
  if (inputs.some((path) => isInBucket(path, flags)))
    throw new UsageError('update compares only files on disk', 'Use add for objects in S3.');
  const editor = await openForAdding(session, location);
  const files = new AddedFiles(session);
  const { added, changed, removed, unchanged } = await updatePath(editor, inputs, {
    ...files.options(),
    onProgress: undefined,
    delete: flags.delete,
    // With fixed times, a time tells nothing.
    compare: flags.compare ?? (flags.reproducible ? 'content' : 'time'),
  });
  files.checkNotEmpty(added.length + changed.length + removed.length + unchanged === 0);
  files.unmatched.report(idleExclusions(session, editor));
  await commit(session, editor);
  for (const [step, names] of [
    ['add', added],
    ['replace', changed],
    ['remove', removed],
  ] as const) {
    for (const name of names) {
      await session.listDryStep(step, name);
      session.printVerbose(`${step} ${name}`);
    }
  }
  if (!session.showsSummary) return;
  const written = describeEntries(editor, [...added, ...changed]);
  session.printSummary(`Kept ${unchanged}, removed ${removed.length} and wrote ${written}`);
});
