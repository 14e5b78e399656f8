import { basename, join } from 'node:path';
import { type Crc32, defineVolumes, type Storage } from '@zipwright/core';
import { type Disk, nodeDisk } from './disk.js';
import { explained } from './failures.js';
import { OWN_FILES, type OwnsFiles, ownFilesIn } from './own-files.js';
import { absolute, locate, type Place } from './place.js';
import { recover } from './recovery.js';
import { openSource } from './source.js';
import { beginTransaction } from './transaction.js';
import { beginVolumes, checkVolumeName } from './volume-transaction.js';

/**
 * An archive in a file. Commits are atomic and durable, and safe against other Zipwright writers in any
 * thread or process. Writing needs permission to create files in the archive's folder.
 *
 * @param path - A path or `file:` URL. The file need not exist. A symlink is followed and stays a symlink.
 */
export function file(path: string | URL): Storage {
  return fileOn(nodeDisk, absolute(path));
}

function nativeCrc32(): Crc32 | undefined {
  // Both are missing from early releases of Node 20.
  const crc32 = process.getBuiltinModule?.('node:zlib').crc32;
  // For an empty buffer, zlib may answer 0 instead of the running value.
  return crc32 && ((bytes, previous) => (bytes.length > 0 ? crc32(bytes, previous) : previous));
}

/** @internal */
export function fileOn(disk: Disk, path: string): Storage & OwnsFiles {
  // Looked up each time, since a symlink may be pointed elsewhere.
  const place = (): Place => locate(disk, path);
  let split = false;
  return {
    canKeep: true,
    open: (options) => explained('read', path, () => openSource(disk, path, options?.signal)),
    begin: (options) => explained('write', path, () => beginTransaction(place(), options)),
    recover: () => explained('recover', path, () => recover(place())),
    get crc32() {
      return nativeCrc32();
    },
    volumes: defineVolumes({
      get name() {
        try {
          return basename(place().path);
        } catch {
          // Opening or writing reports what is wrong with the path.
          return basename(path);
        }
      },
      open: (name) =>
        explained('read', name, () => {
          checkVolumeName(name);
          return openSource(disk, join(place().folder, name));
        }),
      begin() {
        split = true;
        return explained('write', path, () => beginVolumes(place()));
      },
    }),
    [OWN_FILES]: () => ownFilesIn(place(), split),
  };
}
