import type { ReaderOptions } from '@zipwright/core';
import { type ReadingOptions, ZipReader, ZipStreamReader } from '@zipwright/core';
import { warnOfUnknownOptions } from '@zipwright/core/plugin';
import type { ArchiveData, ArchivePlace } from './places.js';
import { type Platform, withPlugins } from './platform.js';
import { type ArchiveSource, type ArchiveStream, resolveSource, type SourceOptions } from './sources.js';

/** The forms of {@link openZip}. */
export interface OpenZip {
  /** Opens an archive for reading its entries in any order. Close the reader afterwards. */
  (source: ArchivePlace | ArchiveData, options?: SourceOptions): Promise<ZipReader>;
  /** Reads an archive once, from start to end, as it arrives. To read a `Response` in any order, pass its `blob()`. */
  (source: ArchiveStream, options?: ReadingOptions): Promise<ZipStreamReader>;
  /** Either of these, for a source whose kind is not known. */
  (source: ArchiveSource, options?: SourceOptions): Promise<ZipReader | ZipStreamReader>;
}

/** The options for a reader, which then warns of unknown ones in its single reads too. */
export function forReader<Options extends ReaderOptions>(platform: Platform, given?: Options): Options {
  const options = withPlugins(platform.plugins, given);
  warnOfUnknownOptions(options);
  return { ...options, onRead: (own: object) => warnOfUnknownOptions(own, options.onWarning) };
}

/** `call` names the function in the error for an argument that is no source. */
export function openingOn(platform: Platform, call = 'openZip'): OpenZip {
  return async function openZip(source: unknown, given?: SourceOptions) {
    const options = forReader(platform, given);
    const found = resolveSource(platform, source, options, call);
    return 'stream' in found
      ? ZipStreamReader.open(found.stream, options)
      : ZipReader.open(found.storage, options);
  } as OpenZip;
}
