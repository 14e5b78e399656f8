import type { PlanStorage } from '../editor/commit.js';
import { resolveSettings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { plainOptions } from '../options.js';
import type { Storage } from '../plugins/storage.js';
import { commitLayered } from './commit.js';
import { Fingerprints } from './fingerprints.js';
import type { LayerOptions, Layers } from './layers.js';
import { openMerged } from './merged-archive.js';

/**
 * Several archives and files seen as one archive, for readers and editors. An editor's commits go to
 * `layers.changes`, which gets only the difference. This is the part of `overlay` in
 * `@zipwright/storage-fs` that needs no file system.
 */
export function layered(layers: Layers, options: LayerOptions = {}): Storage {
  const { encoding, codecs, limits } = plainOptions(options);
  const { base, changes } = layers;
  if (typeof base?.open !== 'function') throw new TypeError('Pass a storage as the base, such as file(path)');
  const settings = resolveSettings({ encoding, codecs, limits }, changes);
  const fingerprints = new Fingerprints(settings.crc32);
  const storage: PlanStorage = {
    crc32: settings.crc32,
    open: (opening) => openMerged(layers, fingerprints, { ...settings, signal: opening?.signal }, opening),
    recover: async () => (await changes.recover?.()) ?? false,
    async begin() {
      throw new ZipError(
        'UNSUPPORTED_OPERATION',
        'An overlay cannot be replaced as a whole; use a ZipEditor',
      );
    },
    commitPlan: (plan, options) => commitLayered(plan, { layers, fingerprints }, options),
  };
  return storage;
}
