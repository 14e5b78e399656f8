import {
  type ReaderOptions,
  type Storage,
  type WriterOptions,
  ZipReaderSync,
  ZipWriterSync,
} from '@zipwright/core';
import { forReader } from './open.js';
import { isData, storageOf } from './places.js';
import { type Platform, withPlugins } from './platform.js';

/** The form of {@link openZipSync}. */
export type OpenZipSync = (
  source: string | URL | Uint8Array | ArrayBuffer | Storage,
  options?: ReaderOptions,
) => ZipReaderSync;

/** The form of {@link createZipSync}. */
export type CreateZipSync = (destination: string | URL | Storage, options?: WriterOptions) => ZipWriterSync;

export function syncStorage(platform: Platform, source: unknown, call: string): Storage {
  return storageOf(platform, source, `${call}() takes a path, bytes or a storage.`);
}

export function openingSyncOn(platform: Platform): OpenZipSync {
  return function openZipSync(source, given) {
    const options = forReader(platform, given);
    return ZipReaderSync.open(syncStorage(platform, source, 'openZipSync'), options);
  };
}

export function creatingSyncOn(platform: Platform): CreateZipSync {
  return function createZipSync(destination, options) {
    const usage = 'createZipSync() takes a path or a storage, such as memory().';
    // The archive would go to a copy that the caller never sees.
    if (isData(destination)) throw new TypeError(usage);
    return ZipWriterSync.create(
      storageOf(platform, destination, usage),
      withPlugins(platform.plugins, options),
    );
  };
}
