import * as core from '@zipwright/core';
import type { ArchiveData, ArchivePlace } from './places.js';
import { type Platform, withPlugins } from './platform.js';
import { resolveSource, type SourceOptions } from './sources.js';

/** The form of {@link salvage}. */
export type Salvage = (
  source: ArchivePlace | ArchiveData,
  options?: core.SalvageOptions & SourceOptions,
) => Promise<core.Salvaged>;

export function salvagingOn(platform: Platform): Salvage {
  return async function salvage(source, given) {
    const options = withPlugins(platform.plugins, given);
    const found = resolveSource(platform, source, options, 'salvage');
    if ('stream' in found)
      throw new TypeError('salvage() cannot search a stream. Save it to a file or a Blob first.');
    return core.salvage(found.storage, options);
  };
}
