import { readlinkSync, unlinkSync } from 'node:fs';
import { type ZipEntry, ZipError } from '@zipwright/core';
import { attempt } from '../file/failures.js';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import type { Extraction } from './extraction.js';
import type { Failures } from './failures.js';
import { checkTarget, LONGEST_TARGET } from './link-targets.js';
import type { Placed } from './read-ahead.js';

/** A later link can complete a chain to an old one that leads outside. Such links go, and are given back. */
async function removeEscaping(root: string, made: readonly Placed[]): Promise<[unknown, ZipEntry][]> {
  const removed: [unknown, ZipEntry][] = [];
  for (const { entry, path } of made) {
    while (sliceIsOver()) await nextSlice();
    try {
      checkTarget(root, path, readlinkSync(path), entry.name);
    } catch (error) {
      await attempt(() => unlinkSync(path));
      removed.push([error, entry]);
    }
  }
  return removed;
}

/** Makes the symlinks. They come last, so that no entry can be written through one. */
export async function makeSymlinks<Link extends Placed>(
  extraction: Extraction,
  links: readonly Link[],
  readTarget: (link: Link) => Promise<Uint8Array>,
  failures: Failures,
): Promise<void> {
  const made: Link[] = [];
  let escaping: [unknown, ZipEntry][];
  try {
    for (const link of links) {
      const { entry, path } = link;
      while (sliceIsOver()) await nextSlice();
      try {
        extraction.options.signal?.throwIfAborted();
        if (entry.size > LONGEST_TARGET) {
          throw new ZipError('UNSAFE_NAME', 'The target is too long for a symlink', { entry: entry.name });
        }
        if (await extraction.symlink(entry, path, await readTarget(link))) made.push(link);
      } catch (error) {
        failures.note(error, entry);
      }
    }
  } finally {
    escaping = await removeEscaping(extraction.folders.root, made);
  }
  for (const [error, entry] of escaping) failures.note(error, entry);
}
