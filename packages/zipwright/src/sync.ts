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

export function openingSyncOn(platform: Platform): OpenZipSync {
  return function openZipSync(source, given) {
    const options = forReader(platform, given);
    const storage = storageOf(platform, source, 'openZipSync() takes a path, bytes or a storage.');
    return ZipReaderSync.open(storage, options);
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
