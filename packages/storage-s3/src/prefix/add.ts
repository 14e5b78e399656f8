import {
  type EntryFormat,
  type NodeWritable,
  normalizeName,
  type OperationOptions,
  type Storage,
  type WriterOptions,
  type ZipError,
  type ZipTarget,
  ZipWriter,
} from '@zipwright/core';
import { checkOptions, plainOptions } from '@zipwright/core/plugin';
import { hasLostAccess } from '../failures.js';
import { fault, type ObjectAddress } from '../place.js';
import { Scope } from '../scope.js';
import { sourceOf } from '../source.js';
import { addressBehind } from '../storage.js';
import { Downloads, PIECE_SIZE } from './downloads.js';
import { isAfter, type Listed, listObjects } from './listing.js';
import { type ChoosingOptions, chooser, folderFrom, type S3Prefix, SHARED_SHAPES } from './options.js';

/** What {@link addPrefix} takes. */
export interface AddPrefixOptions extends ChoosingOptions, EntryFormat, OperationOptions {
  /** Decides on all that the globs let through, by its name in the archive. */
  readonly filter?: (name: string, stats: { readonly size: number; readonly mtime: Date }) => boolean;
  /** A folder in the archive to put everything in. */
  readonly namePrefix?: string;
  /** Takes only the keys that come after this one. With `endAt`, it gives a worker its share. */
  readonly startAfter?: string;
  /** Takes no key that comes after this one. */
  readonly endAt?: string;
  /** An editor replaces files of the same name unless this is `false`. A writer never does. */
  readonly replace?: boolean;
  /** Leaves out an object that is refused, or whose start cannot be read, in place of failing. It is told of each. */
  readonly onError?: (error: ZipError, key: string) => void;
}

/** What {@link zipPrefix} takes. `replace` is about the archive. */
export interface ZipPrefixOptions
  extends WriterOptions,
    Omit<AddPrefixOptions, 'replace' | 'signal' | 'password'> {}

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

function storageOf({ key, size, tag, modified }: Listed, folder: ObjectAddress): Storage {
  const object = { place: { ...folder, key }, size, tag, modified, versionId: undefined, settledAt: 0 };
  return { open: async () => sourceOf({ ...object, tail: new Uint8Array() }, () => false) };
}

async function choose(
  target: ZipTarget,
  folder: ObjectAddress,
  scope: Scope,
  options: AddPrefixOptions,
): Promise<Listed[]> {
  const { filter, startAfter, endAt, onError } = options;
  const isChosen = chooser(options);
  const own = addressBehind(target.storage);
  const objects: Listed[] = [];
  let exists = false;
  let refusal: unknown;
  for await (const object of listObjects(folder, scope, startAfter)) {
    const { key, size, modified } = object;
    exists = true;
    if (endAt !== undefined && isAfter(key, endAt)) break;
    // Consoles make an empty object to stand for a folder.
    if ((key === folder.key && size === 0) || (key === own?.key && folder.bucket === own.bucket)) continue;
    const name = nameOf(object, folder, options);
    if (!isChosen(key.slice(folder.key.length), key)) continue;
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
  // A mistyped prefix must not put an empty archive in the place of a good one.
  if (!exists) throw fault(folder, 'NOT_FOUND', 'holds no objects');
  if (refusal && objects.length === 0) throw refusal;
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
  // An upload cannot be patched, so a header that holds the CRC needs an input that can be read twice.
  const isReadTwice = ({ size }: Listed): boolean =>
    size > PIECE_SIZE && (options.method === 'store' || options.descriptor === 'never');
  const downloads = new Downloads(folder, scope, objects, isReadTwice);
  const totals = {
    totalBytes: objects.reduce((sum, { size }) => sum + size, 0),
    totalEntries: objects.length,
  };
  const done = { bytes: 0, entries: 0 };
  let leftOut: ZipError | undefined;

  async function add(object: Listed, index: number): Promise<void> {
    const { key, size, modified } = object;
    const entry = nameOf(object, folder, options);
    let counted = 0;
    const count = (bytes: number): void => {
      counted += bytes;
      done.bytes += bytes;
      onProgress?.({ entry, ...done, ...totals });
    };
    async function* pieces(): AsyncGenerator<Uint8Array> {
      let previous = 0;
      for await (const piece of downloads.read(index)) {
        if (previous) count(Math.min(previous, size - counted));
        previous = piece.length;
        yield piece;
      }
    }
    async function whole(): Promise<Uint8Array> {
      let bytes: Uint8Array = new Uint8Array();
      for await (bytes of downloads.read(index));
      return bytes;
    }
    let isLeftOut = false;
    const leaveOut = (error: ZipError): void => {
      if (hasLostAccess(error)) throw error;
      isLeftOut = true;
      leftOut ??= error;
      onError?.(error, key);
    };
    const isStreamed = size > PIECE_SIZE && !isReadTwice(object);
    const content = isStreamed ? pieces : size > PIECE_SIZE ? storageOf(object, folder) : whole;
    await target.add(entry, entry.endsWith('/') ? undefined : content, {
      ...options,
      mtime: new Date(modified),
      size: isStreamed ? size : undefined,
      sizeHint: size,
      comment: undefined,
      replace,
      onError: onError && leaveOut,
    });
    if (isLeftOut) return;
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
  });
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
