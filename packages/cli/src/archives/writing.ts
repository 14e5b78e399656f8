import {
  type EditorOptions,
  type Storage,
  split,
  type WriterOptions,
  ZipEditor,
  ZipWriter,
} from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { writingPassword } from '../arguments/passwords.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { isPipe, isUrl, labelOf, naming, statOf } from './location.js';
import { openPipe } from './pipe.js';
import { archiveSettings } from './settings.js';

/** Whether there is an archive at the path, be it whole or the pieces of a binary set. */
export function archiveExists(path: string): boolean {
  return path !== '-' && !!(statOf(path) ?? statOf(`${path}.001`));
}

/** Refuses a new archive's location early, before anyone types a password. */
export function checkDestination({ flags }: Session, location: string): void {
  if (isUrl(location))
    throw new UsageError(`${labelOf(location)} is a URL, which can only be read`, 'Name a file.');
  if (location === '-' && process.stdout.isTTY) {
    throw new UsageError(
      'An archive is binary, and standard output is a terminal',
      'Redirect it, or name a file.',
    );
  }
  if (location === '-' && flags.split !== undefined) {
    throw new UsageError('Volumes cannot go to standard output', 'Name a file, or leave out --split.');
  }
  if (location === '-') return;
  const stats = statOf(location);
  if (stats?.isDirectory())
    throw new UsageError(`${location} is a folder`, 'Name the archive first, then what goes in it.');
  if (stats && !stats.isFile())
    throw new UsageError(`${location} is not a file`, 'To write to standard output, use -.');
  if (archiveExists(location) && !flags.force)
    throw new Failure(`${location} exists already`, 'Use --force to replace it.');
}

/** How new entries are written. `method` is absent when entries are only copied. */
export async function writingSettings(session: Session, method?: string): Promise<EditorOptions> {
  const { flags } = session;
  const settings = await archiveSettings(session, method ? [method] : []);
  const writable = [
    'store',
    ...(settings.codecs ?? []).filter(({ compress }) => compress).map(({ name }) => name),
  ];
  if (method !== undefined && !writable.includes(method)) {
    const choices = [...new Set(['deflate', 'bzip2', 'zstd', ...writable])].join(', ');
    throw new UsageError(
      `Cannot write with --method ${method}`,
      `Choose from ${choices}, or load a codec with --plugin.`,
    );
  }
  const password = flags.decrypt ? undefined : await writingPassword(session);
  if (password && flags.reproducible)
    session.warn('Encryption takes random salts, so --reproducible cannot fix the bytes');
  const seals = flags.digest || flags.zipDirectory || flags.sign !== undefined;
  return {
    ...settings,
    extensions: seals ? await (await import('../plugins/signing.js')).sealingExtensions(session) : [],
    password,
    encryption: flags.decrypt ? false : flags.encrypt,
    method,
    level: flags.level,
    align: flags.align,
    reproducible: flags.reproducible,
  };
}

function destination({ flags, output }: Session, location: string): Storage | WritableStream<Uint8Array> {
  if (location === '-') return new WritableStream({ write: (chunk) => output.write(chunk) });
  const storage = file(location);
  return flags.split === undefined ? storage : split(storage, { size: flags.split, style: flags.splitStyle });
}

/** Starts a new archive. Unless it is closed, it is discarded when the command ends. */
export async function openWriter(
  session: Session,
  location: string,
  settings: WriterOptions,
): Promise<ZipWriter> {
  const { comment = settings.comment, prefix, force = false } = session.flags;
  const options = {
    ...settings,
    comment,
    replace: force,
    prefix: prefix && (isPipe(prefix) ? openPipe(session, prefix) : file(prefix)),
  };
  return session.own(await ZipWriter.create(destination(session, location), options));
}

/** The storage of an archive that is to be changed. */
export function editableStorage(location: string): Storage {
  if (isUrl(location) || isPipe(location)) {
    throw new UsageError(
      `Only a file can be edited, not ${labelOf(location)}`,
      'Save the archive to a file first.',
    );
  }
  if (!archiveExists(location)) throw new Failure(`${location} does not exist`);
  return file(location);
}

/** Opens an existing archive. Changes that are not committed are dropped when the command ends. */
export async function openEditor(
  session: Session,
  location: string,
  settings: EditorOptions,
): Promise<ZipEditor> {
  const strategy = session.flags.inPlace ? 'in-place' : 'rewrite';
  const editor = session.own(
    await naming(location, async () => ZipEditor.open(editableStorage(location), { ...settings, strategy })),
  );
  if (editor.info.volumes > 1 || editor.info.zippedDirectory) {
    const kind = editor.info.zippedDirectory ? 'has a zipped directory' : 'is a set of volumes';
    throw new Failure(
      `${location} ${kind}, and cannot be edited`,
      `Make a plain copy first: zipwright merge NEW.zip ${location}`,
    );
  }
  return editor;
}
