import { type ZipEditor, ZipError } from '@zipwright/core';
import { commit } from '../archives/committing.js';
import { openReader } from '../archives/reading.js';
import { noMatch } from '../archives/selection.js';
import { listingSettings } from '../archives/settings.js';
import { openEditor } from '../archives/writing.js';
import { Failure, UsageError } from '../failure.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';
import { escapeLines } from '../terminal/escape.js';
import { countEntries, formatSize } from '../terminal/quantities.js';

async function edit(
  session: Session,
  archive: string,
  change: (editor: ZipEditor) => Promise<void>,
): Promise<void> {
  const editor = await openEditor(session, archive, await listingSettings(session));
  await change(editor);
  await commit(session, editor);
}

export const remove: Runner = runner((session, archive, globs) => {
  if (globs.includes('')) throw new UsageError('A name to remove is empty');
  return edit(session, archive, async (editor) => {
    const count = await editor.remove(globs).catch((error) => {
      throw error instanceof ZipError && error.code === 'ENTRY_NOT_FOUND'
        ? noMatch([`${error.entry}`])
        : error;
    });
    session.detail(`Removing ${countEntries(count)}`);
  });
});

export const rename: Runner = runner((session, archive, [from, to]) => {
  const replace = session.flags.force;
  if (!from || !to) throw new UsageError('A name is empty');
  return edit(session, archive, (editor) =>
    editor.rename(from, to, { replace }).catch((error) => {
      if (replace || !(error instanceof ZipError) || error.code !== 'DUPLICATE_NAME') throw error;
      throw new Failure(error.message, 'Choose another name, or use --force to replace that entry.');
    }),
  );
});

export const comment: Runner = runner(async (session, archive, [text]) => {
  if (text !== undefined) return edit(session, archive, (editor) => editor.setComment(text));
  const { comment } = await openReader(session, archive, await listingSettings(session));
  if (comment) await session.output.line(escapeLines(comment).join('\n'));
});

export const compact: Runner = runner(async (session, archive) => {
  const editor = await openEditor(session, archive, await listingSettings(session));
  const before = editor.info.size;
  await editor.compact({ onProgress: session.progress() });
  await session.conclude(`Reclaimed ${formatSize(Math.max(before - editor.info.size, 0))}`);
});
