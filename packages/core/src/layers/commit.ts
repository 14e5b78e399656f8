// Turns a plan for the merged archive into one for the archive of changes, and commits that.

import { unlessAborted } from '../base/abort.js';
import { io } from '../base/source.js';
import { encodeUtf8 } from '../base/utf8.js';
import { type CommitOptions, commitPlan } from '../editor/commit.js';
import { checkEditable } from '../editor/load.js';
import { put } from '../editor/operations.js';
import { type Origin, Plan } from '../editor/plan.js';
import { ZipError } from '../errors.js';
import { normalizeName, withoutSlash } from '../format/names.js';
import { Snapshot } from '../reader/snapshot.js';
import type { Fingerprints } from './fingerprints.js';
import type { Layers } from './layers.js';
import { encodeManifest, type Fingerprint, MANIFEST_NAME } from './manifest.js';
import { inLayer, type Merged, type MergedSource } from './merged-archive.js';
import type { Contender } from './merger.js';

/** Fills `target`, and gives the names to hide in the layers below and all names that the plan touches. */
function translate(
  plan: Plan,
  target: Plan,
  { winners }: Merged,
): { removed: string[]; touched: Set<string> } {
  const removed: string[] = [];
  const touched = new Set<string>();
  for (const [slot, item] of [...plan.changed].sort(([a], [b]) => a - b)) {
    const winner: Contender | undefined = winners[slot];
    let place = target.slots;
    if (winner) touched.add(withoutSlash(plan.base.entry(slot).name));
    for (let old: Contender | undefined = winner; old; old = old.hides) {
      touched.add(withoutSlash(old.name));
      if (old.from === 'below' && old.name !== item?.name) removed.push(old.name);
      if (typeof old.from !== 'number') continue;
      target.remove(old.from);
      place = old.from;
    }
    if (!item) continue;
    if (item.name === MANIFEST_NAME)
      throw new ZipError('UNSAFE_NAME', 'An overlay keeps this name for itself', { entry: item.name });
    touched.add(withoutSlash(item.name));
    // An entry of another layer moves up as it is: like an editor's own, it is not sealed or encrypted anew.
    const origin: Origin =
      item.origin.kind === 'kept' && winner?.from === place
        ? { kind: 'kept', snapshot: target.base, entry: target.base.entry(place) }
        : item.origin;
    target.put({ ...item, slot: place, origin });
  }
  return { removed, touched };
}

export async function commitLayered(
  plan: Plan,
  { layers, fingerprints }: { layers: Layers; fingerprints: Fingerprints },
  options: CommitOptions,
): Promise<void> {
  const { signal } = options;
  const { merged } = plan.base.source as MergedSource;
  const { changes, manifest } = merged;
  const { source, directory, end } = changes.snapshot;
  checkEditable(changes.snapshot, {});
  // With the editor's settings, which hold its codecs, ciphers and extensions.
  const target = new Plan(new Snapshot(source, directory, end, plan.base.settings));
  target.comment = plan.comment;
  const { removed, touched } = translate(plan, target, merged);

  // Listed afresh, so that the commit also wins over a file that came after the editor opened.
  const { files, epoch } = await unlessAborted(
    io(() => layers.list('commit'), signal),
    signal,
  );
  const isSuperseded = fingerprints.matcher(manifest, epoch, signal);
  const superseded: Fingerprint[] = [];
  for (const file of files) {
    await inLayer(file.path, signal, async () => {
      if (touched.has(normalizeName(file.name)) || (await isSuperseded(file)))
        superseded.push(await fingerprints.take(file, signal));
    });
  }

  const text = encodeManifest({
    removed: [...new Set([...manifest.removed, ...removed])],
    comment: manifest.comment || !!plan.comment,
    superseded,
    epoch,
  });
  if (text !== encodeManifest(manifest)) {
    const input = encodeUtf8(text);
    const plain = { method: 'store', encryption: false, size: input.length } as const;
    put(target, MANIFEST_NAME, 'file', { kind: 'added', input, options: plain }, true);
  }
  const inPlace = options.inPlace && changes.exists;
  await commitPlan(target, layers.changes, {
    ...options,
    inPlace,
    ifVersion: changes.ifVersion,
    model: plan.base,
  });
}
