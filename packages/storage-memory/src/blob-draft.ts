import type { Storage } from '@zipwright/core';
import { borrowing } from '@zipwright/core/plugin';
import { memory } from './memory.js';

/** Blobs are never changed, so a patch takes the place of a slice. */
function patched(whole: Blob, patches: readonly [offset: number, bytes: Blob][]): Blob[] {
  const parts: Blob[] = [];
  let at = 0;
  for (const [offset, bytes] of patches) {
    parts.push(whole.slice(at, offset), bytes);
    at = offset + bytes.size;
  }
  return [...parts, whole.slice(at)];
}

/**
 * Takes one writer's archive, whose patches come in order. Each piece becomes a Blob at once, so no step is long,
 * and a browser can keep the archive on disk.
 */
export function blobDraft(): Storage & { blob(): Blob } {
  const pieces: Blob[] = [];
  const patches: [number, Blob][] = [];
  const blobOf = (bytes: Uint8Array): Blob => new Blob([bytes as Uint8Array<ArrayBuffer>]);
  return {
    open: memory().open,
    begin: async () => ({
      write: borrowing(async (bytes: Uint8Array) => void pieces.push(blobOf(bytes))),
      patch: async (offset, bytes) => void patches.push([offset, blobOf(bytes)]),
      async commit() {},
      async abort() {},
    }),
    blob: () => new Blob(patched(new Blob(pieces), patches), { type: 'application/zip' }),
  };
}
