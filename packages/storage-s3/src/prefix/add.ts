import {
  type EntryFormat,
  type EntryMetadata,
  type NodeWritable,
  normalizeName,
  type OperationOptions,
  type PerEntryOptions,
  type Storage,
  type WriterOptions,
  type ZipError,
  type ZipTarget,
  ZipWriter,
} from '@zipwright/core';
import { checkOptions, optionsOfEach, plainOptions, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { afterSuccess, hasLostAccess, isRefusal } from '../failures.js';
import { fault, type ObjectAddress } from '../place.js';
import { Scope } from '../scope.js';
import { sourceOf } from '../source.js';
import { addressBehind } from '../storage.js';
import { readRange } from '../stored-object.js';
import { Chooser, needsAllPaths } from './chooser.js';
import { Downloads, PIECE_SIZE } from './downloads.js';
import { isAfter, type Listed, listObjects, lookUpObject } from './listing.js';
import { type ChoosingOptions, folderFrom, type S3Prefix, SHARED_SHAPES } from './options.js';

/** What {@link addPrefix} takes. */
export interface AddPrefixOptions extends ChoosingOptions, EntryFormat, OperationOptions, PerEntryOptions {
  /** The time of every entry, in place of its object's. */
  readonly mtime?: EntryMetadata['mtime'];
  /** The permissions of every file. */
  readonly mode?: EntryMetadata['mode'];
  /** Decides on all that the globs let through, by its name in the archive. */
  readonly filter?: (name: string, stats: { readonly size: number; readonly mtime: Date }) => boolean;
  /** A folder in the archive to put everything in. */
  readonly namePrefix?: string;
  /** Takes only the keys that come after this one. With `endAt`, it gives a worker its share. */
  readonly startAfter?: string;
  /** Takes no key that comes after this one. */
  readonly endAt?: string;
  /** Takes only the object with this whole key, which lies under the prefix. That needs no right to list the bucket. */
  readonly key?: string;
  /** An editor replaces files of the same name unless this is `false`. A writer never does. */
  readonly replace?: boolean;
  /** Leaves out an object that is refused, or whose start cannot be read, in place of failing. It is told of each. */
  readonly onError?: (error: ZipError, key: string) => void;
}

/** What {@link zipPrefix} takes. `replace` is about the archive. */
export interface ZipPrefixOptions
  extends WriterOptions,
    Omit<AddPrefixOptions, 'replace' | 'signal' | 'password' | 'onWarning'> {}

/** How many entries wait in the writer's queue at once. */
const WINDOW = 256;

function nameOf({ key }: Listed, folder: ObjectAddress, { namePrefix }: AddPrefixOptions): string {
  return (namePrefix ? normalizeName(`${namePrefix}/`) : '') + key.slice(folder.key.length);
}

/** A key may be anything. One that would come back as another key is not taken. */
function checkName(name: string, { key, size }: Listed, folder: ObjectAddress): void {
  const isFolderWithContent = name.endsWith('/') && size > 0;
  if (normalizeName(name) === name && !isFolderWithContent) return;
  throw fault({ ...folder, key }, 'UNSAFE_NAME', 'has a key that cannot be the name of an entry');
}

/** Fails if an object cannot be read. */
function probe({ key, size, tag }: Listed, folder: ObjectAddress, scope: Scope): Promise<Uint8Array> {
  return readRange({ place: { ...folder, key }, tag, size }, scope, 0, 1);
}

/** With a `scope`, opening fails for an object that cannot be read, while its entry can still be left out. */
function storageOf(listed: Listed, folder: ObjectAddress, scope: Scope | undefined): Storage {
  const { key, size, tag, modified } = listed;
  const object = { place: { ...folder, key }, size, tag, modified, versionId: undefined, settledAt: 0 };
  return {
    async open() {
      if (scope) await probe(listed, folder, scope);
      return sourceOf({ ...object, tail: new Uint8Array() }, () => false);
    },
  };
}

async function choose(
  target: ZipTarget,
  folder: ObjectAddress,
  scope: Scope,
  options: AddPrefixOptions,
): Promise<Listed[]> {
  const { filter, startAfter, endAt, onError, key: only } = options;
  const listing = only ? [await lookUpObject(folder, scope, only)] : listObjects(folder, scope, startAfter);
  const early: Listed[] = [];
  if (needsAllPaths(options)) for await (const object of listing) early.push(object);
  const chooser = new Chooser(
    folder.key,
    early.map(({ key }) => key.slice(folder.key.length)),
    options,
  );
  const own = addressBehind(target.storage);
  const objects: Listed[] = [];
  let exists = false;
  let refusal: unknown;
  for await (const object of early.length > 0 ? early : listing) {
    const { key, size, modified } = object;
    exists = true;
    if (endAt !== undefined && isAfter(key, endAt)) break;
    // Consoles make an empty object to stand for a folder.
    if ((key === folder.key && size === 0) || (key === own?.key && folder.bucket === own.bucket)) continue;
    const name = nameOf(object, folder, options);
    if (!chooser.has(key.slice(folder.key.length))) continue;
    if (filter && !filter(name, { size, mtime: new Date(modified) })) continue;
    try {
      checkName(name, object, folder);
      objects.push(object);
    } catch (error) {
      if (!onError) throw error;
      refusal ??= error;
      onError(error as ZipError, key);
    }
  }
  // A share may lie past the last key.
  if (!exists && startAfter !== undefined) exists = !(await listObjects(folder, scope).next()).done;
  // A mistyped prefix must not put an empty archive in the place of a good one.
  if (!exists) throw fault(folder, 'NOT_FOUND', 'holds no objects');
  if (refusal && objects.length === 0) throw refusal;
  chooser.finish();
  return objects;
}

async function addAll(
  target: ZipTarget,
  folder: ObjectAddress,
  scope: Scope,
  options: AddPrefixOptions,
): Promise<void> {
  const { onProgress, onError, replace = true } = options;
  const objects = await choose(target, folder, scope, options);
  const names = objects.map((object) => nameOf(object, folder, options));
  const ownOptions = optionsOfEach(
    names.map((name) => ({ name, type: name.endsWith('/') ? 'directory' : 'file' })),
    options,
  );
  // An upload cannot be patched, so a header that holds the CRC needs an input that can be read twice.
  const isReadTwice = (index: number): boolean => {
    const { method = options.method, descriptor = options.descriptor } = ownOptions[index] ?? {};
    return objects[index].size > PIECE_SIZE && (method === 'store' || descriptor === 'never');
  };
  const downloads = new Downloads(folder, scope, objects, isReadTwice, !!onError);
  const totals = {
    totalBytes: objects.reduce((sum, { size }) => sum + size, 0),
    totalEntries: objects.length,
  };
  const done = { bytes: 0, entries: 0 };
  let leftOut: ZipError | undefined;
  let isDenied = false;
  let firstRead: Listed | undefined;

  async function add(object: Listed, index: number): Promise<void> {
    const { key, size, modified } = object;
    const { name, ...own } = ownOptions[index] ?? {};
    const isFolder = names[index].endsWith('/');
    const entry = name ? normalizeName(name).replace(/\/?$/, isFolder ? '/' : '') : names[index];
    let counted = 0;
    const count = (bytes: number): void => {
      counted += bytes;
      done.bytes += bytes;
      onProgress?.({ entry, ...done, ...totals });
    };
    // No generator, which could not be ended while it waits.
    function pieces(): AsyncIterableIterator<Uint8Array> {
      const reading = downloads.open(index);
      let previous = 0;
      return {
        [Symbol.asyncIterator]() {
          return this;
        },
        async next() {
          const value = await reading.next();
          if (!value) return { done: true, value };
          if (previous) count(Math.min(previous, size - counted));
          previous = value.length;
          return { value };
        },
        async return() {
          reading.close();
          return { done: true, value: undefined };
        },
      };
    }
    // A storage is closed with its job, which a promise of bytes never learns of.
    const whole: Pick<Storage, 'open'> = {
      async open() {
        const reading = downloads.open(index);
        let bytes: Promise<Uint8Array | undefined> | undefined;
        return {
          size,
          isRemote: true,
          async read(offset, length) {
            bytes ??= reading.next();
            return ((await bytes) ?? new Uint8Array()).subarray(offset, offset + length);
          },
          close: async () => reading.close(),
        };
      },
    };
    let isLeftOut = false;
    const leaveOut = (error: ZipError): void => {
      if (hasLostAccess(error)) throw error;
      isLeftOut = true;
      leftOut ??= error;
      isDenied ||= isRefusal(error, 403);
      onError?.(error, key);
    };
    const isStreamed = size > PIECE_SIZE && !isReadTwice(index);
    const content = isStreamed
      ? pieces
      : size > PIECE_SIZE
        ? storageOf(object, folder, onError && scope)
        : whole;
    await target.add(entry, isFolder ? undefined : content, {
      ...options,
      ...own,
      mtime: own.mtime ?? options.mtime ?? new Date(modified),
      mode: own.mode ?? (isFolder ? undefined : options.mode),
      size: isStreamed ? size : undefined,
      sizeHint: size,
      comment: own.comment,
      replace,
      onError: onError && leaveOut,
    });
    if (isLeftOut) return;
    if (size > 0) firstRead ??= object;
    done.entries++;
    count(size - counted);
  }

  const adding: Promise<void>[] = [];
  for (const [index, object] of objects.entries()) {
    adding.push(add(object, index).catch((error) => scope.end(error)));
    if (adding.length === WINDOW) await adding.shift();
    scope.throwIfEnded();
  }
  await scope.race(Promise.all(adding));
  if (leftOut && done.entries === 0) throw leftOut;
  // Denials are about single objects only if one that was read still can be. Otherwise a part would pass for the whole.
  if (isDenied && firstRead)
    await probe(firstRead, folder, scope).catch((error) => Promise.reject(afterSuccess(folder, error)));
}

/**
 * Adds the objects under a prefix, by the rest of their keys and with their times. They are listed first, and then
 * fetched side by side. One that has changed since is a `SOURCE_CHANGED`. The archive's own object is left out.
 */
export async function addPrefix(
  target: ZipTarget,
  from: S3Prefix,
  options: AddPrefixOptions = {},
): Promise<void> {
  if (typeof target?.add !== 'function') throw new TypeError('target must be a ZipWriter or a ZipEditor');
  const folder = folderFrom(from);
  const checked = checkOptions(options, {
    ...SHARED_SHAPES,
    filter: 'function',
    namePrefix: 'string',
    startAfter: 'string',
    endAt: 'string',
    key: 'string',
  });
  const { key, startAfter, endAt } = checked;
  if (key === '' || (key && !key.startsWith(folder.key)))
    throw new TypeError('key must lie under the prefix');
  if (key && (startAfter ?? endAt) !== undefined)
    throw new TypeError('key cannot go with startAfter or endAt');
  warnOfUnknownOptions(checked);
  const scope = new Scope();
  await scope.run(checked.signal, () => addAll(target, folder, scope, checked));
}

/** Writes the objects under a prefix to a new archive, whole or not at all. Without `codecs`, they are stored. */
export async function zipPrefix(
  from: S3Prefix,
  archive: Storage | WritableStream<Uint8Array> | NodeWritable,
  options: ZipPrefixOptions = {},
): Promise<void> {
  const writer = await ZipWriter.create(archive, { ...plainOptions(options), onProgress: undefined });
  try {
    const method = options.method ?? (options.codecs?.length ? undefined : 'store');
    await addPrefix(writer, from, { ...plainOptions(options), method });
    await writer.close();
  } finally {
    await writer.abort();
  }
}
