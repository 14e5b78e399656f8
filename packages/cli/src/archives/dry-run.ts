// A dry run is the real run, on a storage that drops what it is given.
import { accessSync, constants, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { borrowing, defineVolumes, type Storage, ZipError, type ZipTarget } from '@zipwright/core';
import { systemCause } from '../explain.js';
import { isObject, statOf } from './location.js';

const nothing = async (): Promise<void> => {};
const DROPPING = {
  write: borrowing(async () => {}),
  copy: nothing,
  patch: nothing,
  endVolume: nothing,
  commit: nothing,
  abort: nothing,
};

/** A real write learns this by making its temporary file. */
function checkWritable(location: string, isEdit: boolean): void {
  try {
    const path = statOf(location) ? realpathSync(location) : undefined;
    accessSync(`${dirname(path ?? location)}/.`, constants.W_OK);
    if (path && isEdit) accessSync(path, constants.W_OK);
  } catch (cause) {
    throw new ZipError('IO_ERROR', `Cannot write ${location}: ${systemCause(cause)}`, { cause });
  }
}

/** It does not even undo an interrupted edit. `location` is absent for an overlay, which makes its own folder. */
export function withoutWrites(storage: Storage, location?: string): Storage {
  const { volumes } = storage;
  const begin = async (isEdit: boolean): Promise<typeof DROPPING> => {
    if (location !== undefined && !isObject(location)) checkWritable(location, isEdit);
    return DROPPING;
  };
  // The symbols tell the storage's own files, which are never added.
  const marks = Object.getOwnPropertySymbols(storage).map((key) => [key, Reflect.get(storage, key)]);
  return {
    ...Object.fromEntries(marks),
    open: (options) => storage.open(options),
    begin: ({ ifVersion }) => begin(typeof ifVersion === 'string'),
    canKeep: storage.canKeep || location === undefined,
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
