// A dry run is the real run, on a storage that drops what it is given.
import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { borrowing, defineVolumes, type Storage, ZipError, type ZipTarget } from '@zipwright/core';
import { systemCause } from '../explain.js';
import { isObject, statOf } from './location.js';

const nothing = async (): Promise<void> => {};
const DISCARDING_TRANSACTION = {
  write: borrowing(async () => {}),
  copy: nothing,
  patch: nothing,
  endVolume: nothing,
  commit: nothing,
  abort: nothing,
};

/** Where a file is written, even behind a symlink that leads nowhere yet. */
function targetOf(path: string): string {
  // Throws for a loop of links.
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(realpathSync(dirname(path)), readlinkSync(path))) : path;
}

function nearestExisting(folder: string): string {
  return statOf(folder) || dirname(folder) === folder ? folder : nearestExisting(dirname(folder));
}

/** A real write learns this by making its folder and its temporary file. */
function checkWritable(location: string, isEdit: boolean, overlay: string | undefined): void {
  try {
    accessSync(`${nearestExisting(overlay ?? dirname(targetOf(location)))}/.`, constants.W_OK);
    if (isEdit && !overlay) accessSync(location, constants.W_OK);
  } catch (cause) {
    throw new ZipError('IO_ERROR', `Cannot write ${overlay ?? location}: ${systemCause(cause)}`, { cause });
  }
}

/** The storage for a dry run. It has no `recover`, since undoing an interrupted edit is a write too. */
export function withoutWrites(storage: Storage, location: string, overlay?: string): Storage {
  const { volumes } = storage;
  const begin = async (isEdit: boolean): Promise<typeof DISCARDING_TRANSACTION> => {
    if (overlay || !isObject(location)) checkWritable(location, isEdit, overlay);
    return DISCARDING_TRANSACTION;
  };
  // The symbols tell the storage's own files, which are never added.
  const marks = Object.getOwnPropertySymbols(storage).map((key) => [key, Reflect.get(storage, key)]);
  return {
    ...Object.fromEntries(marks),
    open: (options) => storage.open(options),
    begin: ({ ifVersion }) => begin(typeof ifVersion === 'string'),
    canKeep: storage.canKeep || !!overlay,
    volumes: volumes && defineVolumes({ ...volumes, begin: () => begin(false) }),
  } as Storage;
}

/** Has each file opened, which may fail, and then spares the work of reading and compressing all of it. */
export function skipContent(target: ZipTarget): void {
  const add = target.add.bind(target);
  target.add = (name, input, options) => {
    if (typeof input !== 'function') return add(name, input, options);
    return add(
      name,
      async () => {
        await input();
        return '';
      },
      options,
    );
  };
}
