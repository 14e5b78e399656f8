import { type Storage, type VolumeTransaction, ZipError } from '@zipwright/core';
import { defineVolumes, runSteps } from '@zipwright/core/plugin';
import { openContent, versionOf } from './content.js';
import { assemble, type PendingBytes } from './draft.js';
import { slot } from './slot.js';

/**
 * Keeps an archive and the volumes of its split set in a map, by name.
 *
 * @param name - The archive's own name, such as `backup.zip`.
 * @param files - Read on opening and changed on committing. The arrays in it are never written to.
 */
export function memoryVolumes(name: string, files: Map<string, Uint8Array>): Storage {
  return {
    ...slot(
      name,
      () => files.get(name),
      (bytes) => files.set(name, bytes),
    ),
    volumes: defineVolumes({
      name,
      open: async (volume) => openContent(files.get(volume), volume),
      list: async () => [...files.keys()],
      begin: async () => beginSet(files),
    }),
  };
}

function beginSet(files: Map<string, Uint8Array>): VolumeTransaction {
  const names: string[] = [];
  let drafts: PendingBytes[] | undefined = [{ chunks: [], patches: [] }];
  const active = (): PendingBytes[] => {
    if (!drafts) throw new TypeError('The transaction has ended.');
    return drafts;
  };
  return {
    async write(bytes) {
      active()[names.length].chunks.push(bytes);
    },
    async patch(volume, offset, bytes) {
      active()[volume].patches.push([offset, bytes]);
    },
    async endVolume(name) {
      active().push({ chunks: [], patches: [] });
      names.push(name);
    },
    async commit(stale, basis) {
      // Everything that can fail comes before the first change to the map.
      const volumes: Uint8Array[] = [];
      for (const draft of active().slice(0, -1)) volumes.push(await runSteps(assemble(draft)));
      const current = basis && files.get(basis.name);
      if (basis && basis.version !== (current && versionOf(current)))
        throw new ZipError('CONFLICT', 'Another writer has changed the archive');
      for (const name of stale) files.delete(name);
      for (const [index, name] of names.entries()) files.set(name, volumes[index]);
      drafts = undefined;
    },
    async abort() {
      drafts = undefined;
    },
  };
}
