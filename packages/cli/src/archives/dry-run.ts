// A dry run is the real run, on a storage that drops what it is given.
import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import {
  type BeginOptions,
  type Storage,
  type Transaction,
  type VolumeTransaction,
  ZipError,
  type ZipTarget,
} from '@zipwright/core';
import { borrowing, defineVolumes } from '@zipwright/core/plugin';
import { systemCause } from '../explain.js';
import { isObject, statOf } from './location.js';

const STICKY = 0o1000;

const nothing = async (): Promise<void> => {};
const DISCARDING_TRANSACTION = {
  write: borrowing(async () => {}),
  copy: nothing,
  patch: nothing,
  commit: nothing,
  abort: nothing,
};

function isLink(path: string): boolean {
  return !!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
}

/** Where a file is written, even behind a symlink that leads nowhere yet. */
function targetOf(path: string): string {
  // Throws for a loop of links.
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  return isLink(path) ? targetOf(resolve(realpathSync(dirname(path)), readlinkSync(path))) : path;
}

/** The folder in which the first missing part of a path would be made. It throws for a name that is too long. */
function nearestExisting(path: string): string {
  if (statOf(path)?.isDirectory() || dirname(path) === path) return path;
  // Throws for a link on the way that leads nowhere, since no folder is made behind one.
  if (!statOf(dirname(path)) && isLink(dirname(path))) statSync(dirname(path));
  const folder = nearestExisting(dirname(path));
  lstatSync(`${folder}/${basename(path)}`, { throwIfNoEntry: false });
  // A file on the way fails the check of the result.
  return statOf(dirname(path)) ? dirname(path) : folder;
}

/** In a sticky folder, such as /tmp, only its owner and the file's may replace a file. */
function checkReplaceable(path: string): void {
  const user = process.geteuid?.();
  const old = statOf(path);
  if (!user || !old || old.uid === user) return;
  const { mode, uid } = statSync(dirname(path));
  if (mode & STICKY && uid !== user) throw new Error('Its folder lets only its owner replace it');
}

function explained(location: string, check: () => void): void {
  try {
    check();
  } catch (cause) {
    throw new ZipError('IO_ERROR', `Cannot write ${location}: ${systemCause(cause)}`, { cause });
  }
}

/** A real write learns this by making the missing folders and its temporary file. */
function checkCreatable(path: string): void {
  accessSync(`${nearestExisting(path)}/.`, constants.W_OK);
}

function checkWritable(location: string, { keep, ifVersion }: BeginOptions): void {
  const path = targetOf(location);
  // No folder is made behind a link.
  if (path !== location) accessSync(dirname(path));
  checkCreatable(path);
  // After a crash the archive may lie under another name, from which the real run brings it back.
  if (typeof ifVersion === 'string' && statOf(path)) accessSync(path, constants.W_OK);
  if (keep === 0) checkReplaceable(path);
}

/** The storage for a dry run. It has no `recover`, since undoing an interrupted edit is a write too. */
export function withoutWrites(storage: Storage, location: string, overlay?: string): Storage {
  const { volumes } = storage;
  async function begin(options: BeginOptions): Promise<Transaction> {
    if (overlay) explained(overlay, () => checkCreatable(`${overlay}/.`));
    else if (!isObject(location)) explained(location, () => checkWritable(location, options));
    return DISCARDING_TRANSACTION;
  }
  async function beginVolumes(): Promise<VolumeTransaction> {
    await begin({ keep: 0 });
    const checkVolume = (name: string): void =>
      explained(name, () => checkReplaceable(join(dirname(targetOf(location)), name)));
    return {
      ...DISCARDING_TRANSACTION,
      endVolume: async (name) => checkVolume(name),
      commit: async (stale) => stale.forEach(checkVolume),
    };
  }
  // The symbols tell the storage's own files, which are never added.
  const marks = Object.getOwnPropertySymbols(storage).map((key) => [key, Reflect.get(storage, key)]);
  return {
    ...Object.fromEntries(marks),
    open: (options) => storage.open(options),
    begin,
    canKeep: storage.canKeep || !!overlay,
    volumes: volumes && defineVolumes({ ...volumes, begin: beginVolumes }),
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
