import { type NodeWritable, type WriterOptions, ZipWriter } from '@zipwright/core';
import { type MemoryStorage, memory } from '@zipwright/storage-memory';
import { type ArchivePlace, isData, isWritable, storageOf } from './places.js';
import { type Platform, withPlugins } from './platform.js';

/** The forms of {@link createZip}. */
export interface CreateZip {
  /** Starts an archive in memory. After `close()`, `writer.storage.bytes()` gives it. */
  (
    destination?: undefined,
    options?: WriterOptions,
  ): Promise<ZipWriter & { readonly storage: MemoryStorage }>;
  /** Starts an archive in a file or a storage, which gets it whole on `close()`, or on a web or Node stream. */
  (
    destination: ArchivePlace | WritableStream<Uint8Array> | NodeWritable,
    options?: WriterOptions,
  ): Promise<ZipWriter>;
}

const USAGE =
  'createZip() takes a path, a writable stream, a file handle or a storage, or undefined to write to memory.';

export function creatingOn(platform: Platform): CreateZip {
  return async function createZip(destination: unknown = memory(), options?: WriterOptions) {
    // The archive would go to a copy that the caller never sees.
    if (isData(destination)) throw new TypeError(USAGE);
    const target = isWritable(destination) ? destination : storageOf(platform, destination, USAGE);
    return ZipWriter.create(target, withPlugins(platform.plugins, options));
  } as CreateZip;
}
