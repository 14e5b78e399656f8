import { readAll } from '@zipwright/core/plugin';
import * as inMemory from '@zipwright/storage-memory';
import { type Platform, withPlugins } from './platform.js';
import { type ArchiveSource, resolveSource, type SourceOptions } from './sources.js';

/** The form of {@link unzipBytes}. A stream is read into memory first, within `limits.readSize`. */
export type UnzipBytes = (
  source: ArchiveSource,
  options?: inMemory.UnzipBytesOptions & SourceOptions,
) => Promise<Record<string, Uint8Array<ArrayBuffer>>>;

export function unzippingOn(platform: Platform): UnzipBytes {
  return async function unzipBytes(source, given) {
    const options = withPlugins(platform.plugins, given);
    const found = resolveSource(platform, source, options, 'unzipBytes');
    return inMemory.unzipBytes(
      'stream' in found ? await readAll(found.stream, options) : found.storage,
      options,
    );
  };
}
