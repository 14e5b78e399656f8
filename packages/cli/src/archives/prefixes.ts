// A prefix in S3 in the place of a folder: as what is added, and as where entries are extracted to.
import { posix } from 'node:path';
import { globMatcher, ZipError, type ZipReader, type ZipTarget } from '@zipwright/core';
import type { AddPathOptions, ExtractOptions, ExtractResult } from '@zipwright/storage-fs';
import type { AddPrefixOptions, UnzipToPrefixOptions } from '@zipwright/storage-s3';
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

function isAbsentOrDenied(error: unknown): boolean {
  return error instanceof ZipError && (error.code === 'NOT_FOUND' || error.remedy?.kind === 'permissions');
}

/** Adds a prefix or one object. As on disk, the names start with the path as it was given, less the bucket. */
export async function addFromBucket(
  session: Session,
  real: ZipTarget,
  path: string,
  given: AddPathOptions,
): Promise<void> {
  const { flags } = session;
  refuse({
    '--gitignore': flags.gitignore,
    '--no-recursion': flags.noRecursion,
  });
  const { prefixAt, addPrefix } = await loadObjects();
  const target = flags.dryRun ? withoutContent(real) : real;
  const named = isObject(path)
    ? path.replace(/^s3:\/\/[^/]*\/?/i, '')
    : posix.normalize(path).replace(/^\.(\/|$)/, '');
  const location = isObject(path) ? path : `${flags.directory?.replace(/\/$/, '')}/${named}`;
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
  let isListed = false;
  const filter = (name: string): boolean => {
    isListed = true;
    return !isExcluded && isWanted(name.slice(named.length).replace(/^\//, ''), flags);
  };
  try {
    await addPrefix(target, from, { ...options, include: inside, namePrefix: named, filter });
  } catch (error) {
    if (isListed || !isAbsentOrDenied(error) || !/[^/]$/.test(named)) throw error;
    // It is no folder that can be listed, so it may be one object.
    const folderOf = (name: string): string => name.replace(/[^/]*$/, '');
    const one = { ...options, namePrefix: folderOf(named), key: from.prefix };
    return addPrefix(target, { ...from, prefix: folderOf(from.prefix) }, one).catch((failure) => {
      throw failure?.code === 'NOT_FOUND' ? error : failure;
    });
  }
  // No disk could hold both a file and a folder of this name.
  if (/[^/]$/.test(named) && (await archiveExists(session, location).catch(() => false)))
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
