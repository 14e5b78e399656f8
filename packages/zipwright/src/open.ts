import { type ReaderOptions, type ReadingOptions, ZipReader, ZipStreamReader } from '@zipwright/core';
import { type ArchiveData, type ArchivePlace, isReadable, storageOf } from './places.js';
import { type Platform, withPlugins } from './platform.js';

/** The forms of {@link openZip}. */
export interface OpenZip {
  /** Opens an archive for reading its entries in any order. Close the reader afterwards. */
  (source: ArchivePlace | ArchiveData, options?: ReaderOptions): Promise<ZipReader>;
  /** Reads an archive once, from start to end, as it arrives on a web or Node stream. */
  (
    source: ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>,
    options?: ReadingOptions,
  ): Promise<ZipStreamReader>;
}

const USAGE = 'openZip() takes a path, a URL, bytes, a Blob, a readable stream, a file handle or a storage.';

export function openingOn(platform: Platform): OpenZip {
  return async function openZip(source: unknown, given?: ReaderOptions) {
    const options = withPlugins(platform.plugins, given);
    return isReadable(source)
      ? ZipStreamReader.open(source, options)
      : ZipReader.open(storageOf(platform, source, USAGE), options);
  } as OpenZip;
}
