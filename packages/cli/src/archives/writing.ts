import { type EditorOptions, type Storage, split, type WriterOptions, ZipWriter } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { writingPassword } from '../arguments/passwords.js';
import { METHODS } from '../arguments/values.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { canAskUser, confirmReplacing } from '../terminal/overwriting.js';
import { withoutWrites } from './dry-run.js';
import { isObject, isPipe, isUrl, labelOf, otherFormat, statOf } from './location.js';
import { openPipe } from './pipe.js';
import { archiveSettings } from './settings.js';
import { isKnownToExist, storageAt } from './storages.js';

/** Where a new archive goes. */
export interface Destination {
  readonly location: string;
  /** Whether it may take the place of a file. */
  readonly replace: boolean;
}

function checkStandardOutput({ flags }: Session): void {
  if (process.stdout.isTTY && !flags.dryRun)
    throw new UsageError(
      'An archive is binary, and standard output is a terminal',
      'Redirect it, or name a file.',
    );
  if (flags.split !== undefined)
    throw new UsageError('Volumes cannot go to standard output', 'Name a file, or leave out --split.');
}

async function mayReplace(session: Session, location: string): Promise<boolean> {
  if (session.flags.force) return true;
  if (!(await isKnownToExist(session, location))) return false;
  // With the archive's name forgotten, the first of the files to add stands in its place.
  const isZip = /\.zip$/i.test(location) || isObject(location);
  const label = isZip ? location : `${location}, which is to be the archive,`;
  if (!session.flags.dryRun && canAskUser() && (await confirmReplacing(session, label))) return true;
  const wayOut = isZip
    ? 'Use --force to replace it.'
    : "The archive's name comes first. If that is it, use --force.";
  throw new Failure(`${location} exists already`, wayOut);
}

/** Refuses a new archive's location early, before anyone types a password. */
export async function checkDestination(session: Session, location: string): Promise<Destination> {
  if (isUrl(location))
    throw new UsageError(`${labelOf(location)} is a URL, which can only be read`, 'Name a file.');
  if (location === '-') {
    checkStandardOutput(session);
    return { location, replace: false };
  }
  if (isObject(location) && session.flags.split !== undefined)
    throw new UsageError('Volumes cannot go to S3', 'Name a file, or leave out --split.');
  const stats = statOf(location);
  if (stats?.isDirectory())
    throw new UsageError(`${location} is a folder`, 'Name the archive first, then what goes in it.');
  if (stats && !stats.isFile())
    throw new UsageError(`${location} is not a file`, 'To write to standard output, use -.');
  const other = otherFormat(location);
  if (other) {
    session.warn(
      `${location} will be a ZIP archive despite its name. End the name in .zip, or use ${other.tool} for a real ${other.ending} file.`,
    );
  }
  return { location, replace: await mayReplace(session, location) };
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
    const choices = [...new Set([...METHODS, ...writable])].join(', ');
    throw new UsageError(
      `Cannot write with --method ${method}`,
      `Choose from ${choices}, or load a codec with --plugin.`,
    );
  }
  const password = flags.decrypt ? undefined : await writingPassword(session);
  if (password && flags.reproducible)
    session.warn('Encryption takes random salts, so --reproducible cannot fix the bytes');
  const needsSigning = flags.digest || flags.zipDirectory || flags.sign !== undefined;
  return {
    ...settings,
    extensions: needsSigning ? await (await import('../plugins/signing.js')).signingExtensions(session) : [],
    password,
    encryption: flags.decrypt ? false : flags.encrypt,
    // Without the flag, an entry that is replaced in a jar or an APK keeps its method.
    method: flags.method && method,
    level: flags.level,
    align: flags.align,
    alignStored: flags.alignStored,
    seekable: flags.chunkSize ?? flags.seekable,
    timestamps: flags.timestamps,
    reproducible: flags.reproducible,
  };
}

async function sink(session: Session, location: string): Promise<Storage | WritableStream<Uint8Array>> {
  const { flags, output } = session;
  if (location === '-')
    return new WritableStream(flags.dryRun ? {} : { write: (chunk) => output.write(chunk) });
  const real = await storageAt(session, location);
  const storage = flags.dryRun ? withoutWrites(real, location) : real;
  return flags.split === undefined ? storage : split(storage, { size: flags.split, style: flags.splitStyle });
}

/**
 * Starts a new archive. Unless it is closed, it is discarded when the command ends. The comment in `settings` is
 * another archive's, and is not worth a failure.
 */
export async function openWriter(
  session: Session,
  { location, replace }: Destination,
  settings: WriterOptions,
): Promise<ZipWriter> {
  const { comment = settings.comment, prefix } = session.flags;
  const options = {
    ...settings,
    comment,
    replace,
    prefix: prefix && (isPipe(prefix) ? openPipe(session, prefix) : file(prefix)),
  };
  const destination = await sink(session, location);
  const writer = await ZipWriter.create(destination, options).catch(async (error) => {
    // It may hold the signature of an end record, or be too long once it is UTF-8.
    if (!(error instanceof RangeError) || session.flags.comment !== undefined || !comment) throw error;
    const uncommented = await ZipWriter.create(destination, { ...options, comment: undefined });
    session.warn(`${error.message}, so it is left out`);
    return uncommented;
  });
  return session.closeAtEnd(writer);
}
