// A prefix in S3 in the place of a folder: as what is added, and as where entries are extracted to.
import { posix } from 'node:path';
import { globMatcher, ZipError, type ZipReader, type ZipTarget } from '@zipwright/core';
import type { AddPathOptions, ExtractOptions, ExtractResult } from '@zipwright/storage-fs';
import type { AddPrefixOptions, S3Prefix, UnzipToPrefixOptions } from '@zipwright/storage-s3';
import type { Flags } from '../arguments/flags.js';
import { UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { isObject } from './location.js';
import { archiveExists, loadObjects } from './storages.js';

/** Whether a path of `create` or `add` lies in a bucket, by itself or through --directory. */
export function isInBucket(path: string, { directory = '' }: Flags): boolean {
  return isObject(path) || isObject(directory);
}

function refuse(flags: Record<string, unknown>): void {
  const flag = Object.keys(flags).find((name) => flags[name]);
  if (flag) throw new UsageError(`${flag} does not work with objects in S3`, 'Leave it out.');
}

/** The flags that a walk on disk follows, for a name below the prefix. */
function isWanted(inside: string, { noDotFiles, noFolderEntries }: Flags): boolean {
  return !(noDotFiles && /(^|\/)\./.test(inside)) && !(noFolderEntries && inside.endsWith('/'));
}

function matchesFolder(path: string, globs: AddPathOptions['include'], ignoreCase?: boolean): boolean {
  const folder = path.replace(/\/$/, '');
  return (
    !!folder &&
    [globs ?? []].flat().some((glob) => {
      const matches = globMatcher(glob.replace(/^\.?\//, ''), { ignoreCase, groups: true, wholeName: true });
      return matches(`${/\/[^/]/.test(glob) ? folder : posix.basename(folder)}/`);
    })
  );
}

/** For a dry run, which fetches no object. */
function withoutContent(target: ZipTarget): ZipTarget {
  return {
    storage: target.storage,
    writable: (name, options) => target.writable(name, options),
    add: (name, input, options) => target.add(name, input && '', { ...options, size: undefined }),
  };
}

/** Gives the error if nothing was found, or if looking is denied. Any later failure is thrown. */
async function addIfThere(
  target: ZipTarget,
  from: S3Prefix,
  options: AddPrefixOptions,
  isChosen: (name: string) => boolean = () => true,
): Promise<ZipError | undefined> {
  const { addPrefix } = await loadObjects();
  let isFound = false;
  const filter = (name: string): boolean => {
    isFound = true;
    return isChosen(name);
  };
  try {
    await addPrefix(target, from, { ...options, filter });
  } catch (error) {
    if (isFound || !(error instanceof ZipError)) throw error;
    if (error.code === 'NOT_FOUND' || error.remedy?.kind === 'permissions') return error;
    throw error;
  }
}

/** Splits a path into the start of its entries' names, and the location that those names are relative to. */
function splitPath(path: string, directory = ''): { base: string; named: string } {
  const BUCKET = /^s3:\/\/([^/]*)\/?/i;
  if (isObject(path)) return { base: `s3://${BUCKET.exec(path)?.[1]}/`, named: path.replace(BUCKET, '') };
  let base = directory.replace(BUCKET, 's3://$1/').replace(/[^/]$/, '$&/');
  const segments = posix
    .normalize(path)
    .replace(/^\.(\/|$)/, '')
    .split('/');
  for (; segments[0] === '..'; segments.shift()) {
    if (!base.replace(BUCKET, ''))
      throw new UsageError(`${path} leads out of the bucket`, 'Name it as s3://BUCKET/KEY.');
    base = base.replace(/[^/]*\/$/, '');
  }
  return { base, named: segments.join('/') };
}

function folderOf(name: string): string {
  return name.replace(/[^/]*\/?$/, '');
}

/**
 * Adds a prefix or one object. As on disk, the names start with the path as it was given, less the bucket. `added`
 * holds what other paths have given, since they may overlap.
 */
export async function addFromBucket(
  session: Session,
  real: ZipTarget,
  path: string,
  given: AddPathOptions,
  added?: Set<string>,
): Promise<void> {
  const { flags } = session;
  refuse({
    '--gitignore': flags.gitignore,
    '--no-recursion': flags.noRecursion,
  });
  const { prefixAt } = await loadObjects();
  const target = flags.dryRun ? withoutContent(real) : real;
  const { base, named } = splitPath(path, flags.directory);
  const location = base + named;
  const from = await prefixAt(session, location);
  const { include, exclude, ignoreCase, mode, mtime, entryOptions, onError, onProgress, signal } = given;
  const options: AddPrefixOptions = {
    include,
    exclude,
    ignoreCase,
    mode,
    mtime,
    entryOptions,
    onError,
    onProgress,
    signal,
    method: flags.method?.toLowerCase(),
    onWarning(warning) {
      if (!matchesFolder(named, warning.unmatched?.glob, ignoreCase)) given.onWarning?.(warning);
    },
  };
  // As on disk, the globs hold for a folder that is named, too.
  const isExcluded = matchesFolder(named, exclude, ignoreCase);
  const inside = matchesFolder(named, include, ignoreCase) ? undefined : include;
  const isNew = (name: string): boolean => {
    const id = `${base}\0${name}`;
    if (added?.has(id)) return false;
    added?.add(id);
    return true;
  };
  let isEmpty = true;
  const isChosen = (name: string): boolean => {
    if (isExcluded || !isWanted(name.slice(named.length).replace(/^\//, ''), flags)) return false;
    isEmpty = false;
    return isNew(name);
  };
  const addObject = (key: string, more?: AddPrefixOptions): Promise<ZipError | undefined> =>
    addIfThere(
      target,
      { ...from, prefix: folderOf(key) },
      { ...options, ...more, namePrefix: folderOf(named), key },
      isNew,
    );
  const mayBeObject = /[^/]$/.test(named);
  const noFolder = await addIfThere(
    target,
    from,
    { ...options, include: inside, namePrefix: named },
    isChosen,
  );
  if (noFolder) {
    const noObject = mayBeObject ? await addObject(from.prefix) : noFolder;
    if (!noObject) return;
    const failure = noObject.code === 'NOT_FOUND' ? noFolder : noObject;
    if (!onError) throw failure;
    return onError(failure, location);
  }
  // No other entry implies the folder, so the object that stands for it gets one.
  if (isEmpty && named && !isExcluded && !flags.noFolderEntries)
    await addObject(from.prefix.replace(/[^/]$/, '$&/'), { onWarning: undefined });
  // No disk could hold both a file and a folder of this name.
  if (mayBeObject && (await archiveExists(session, location).catch(() => false)))
    session.warn(`${location} is both a prefix and an object, and the object is left out`);
}

/** Extracts into the prefix of --directory, or lists what that would do. */
export async function extractToBucket(
  session: Session,
  archive: ZipReader,
  given: ExtractOptions,
): Promise<ExtractResult | undefined> {
  const { directory = '', symlinks, keepBroken, dryRun } = session.flags;
  refuse({ '--keep-broken': keepBroken, '--symlinks any': symlinks === 'any' });
  const { prefixAt, previewUnzipToPrefix, unzipToPrefix } = await loadObjects();
  const to = await prefixAt(session, directory);
  const { filter, flatten, strip, existing, absoluteNames, onError, onProgress, onWarning, signal } = given;
  const options: UnzipToPrefixOptions = {
    ...{ filter, flatten, strip, existing, absoluteNames, onError, onProgress, onWarning, signal },
    symlinks: symlinks === 'text' ? 'text' : 'skip',
  };
  if (!dryRun) return { ...(await unzipToPrefix(archive, to, options)), symlinks: 0 };
  for (const { action, key } of await previewUnzipToPrefix(archive, to, options))
    await session.listDryStep(action, `s3://${to.bucket}/${key}`);
}
