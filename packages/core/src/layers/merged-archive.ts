import { pace } from '../base/pace.js';
import { io } from '../base/source.js';
import { type Base, loadBase } from '../editor/load.js';
import type { Settings } from '../entry/settings.js';
import { toZipError, ZipError } from '../errors.js';
import type { OpenOptions } from '../plugins/storage.js';
import type { Fingerprints } from './fingerprints.js';
import type { Layers } from './layers.js';
import type { Manifest } from './manifest.js';
import { type Contender, Merger } from './merger.js';
import type { Splice } from './splice.js';

/** What a commit builds on. */
export interface Merged {
  /** For each entry of the merged directory, the candidate that won. */
  readonly winners: readonly Contender[];
  readonly changes: Base;
  readonly manifest: Manifest;
}

export type MergedSource = Splice & { readonly merged: Merged };

/** Says which layer is at fault. */
export async function inLayer<T>(
  path: string,
  signal: AbortSignal | undefined,
  task: () => Promise<T>,
): Promise<T> {
  try {
    return await task();
  } catch (cause) {
    signal?.throwIfAborted();
    const { code, message, expected, actual } = toZipError(cause, 'IO_ERROR');
    // With these two codes, an editor would take the whole overlay for a new archive.
    const own = code === 'NOT_FOUND' || code === 'EMPTY_FILE' ? 'IO_ERROR' : code;
    throw new ZipError(own, `Cannot use ${path} as a layer: ${message}`, { expected, actual, cause });
  }
}

export async function openMerged(
  layers: Layers,
  fingerprints: Fingerprints,
  settings: Settings,
  options: OpenOptions | undefined,
): Promise<MergedSource> {
  const { signal } = settings;
  const merger = new Merger(settings);
  try {
    const { patches, files, epoch } = await io(() => layers.list('open', options), signal);
    await inLayer('the base', signal, async () => {
      const base = await merger.open(layers.base);
      merger.comment = base.end.comment;
      await merger.addEntries(base, 'base');
    });
    for (const { path, storage } of patches)
      await inLayer(path, signal, async () => merger.addPatch(await merger.open(storage), 'patch'));
    const top = await inLayer('the archive of changes', signal, async () => {
      const changes = await loadBase(layers.changes, {}, settings);
      merger.splice.hold(changes.snapshot.source);
      return { changes, manifest: await merger.addPatch(changes.snapshot, 'changes') };
    });
    const isSuperseded = fingerprints.matcher(top.manifest, epoch, signal);
    for (const file of files) {
      await pace();
      await inLayer(
        file.path,
        signal,
        async () => (await isSuperseded(file)) || merger.addFile(file, fingerprints),
      );
    }
    merger.addDirectory();
    // Without the records, which the directory now has.
    const winners = Array.from(merger.byName.values(), ({ name, from, hides }) => ({ name, from, hides }));
    return Object.assign(merger.splice, { merged: { ...top, winners } });
  } catch (error) {
    await merger.splice.close();
    throw error;
  }
}
