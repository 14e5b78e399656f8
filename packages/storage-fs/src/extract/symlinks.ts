import { ZipError } from '@zipwright/core';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import type { Extraction } from './extraction.js';
import type { Failures } from './failures.js';
import { LONGEST_TARGET } from './link-targets.js';
import type { Placed } from './read-ahead.js';

/** Makes the symlinks. They come last, so that no entry can be written through one. */
export async function makeSymlinks(
  extraction: Extraction,
  links: readonly Placed[],
  readTarget: (link: Placed) => Promise<Uint8Array>,
  failures: Failures,
): Promise<void> {
  const made: Placed[] = [];
  const each = async (all: readonly Placed[], step: (link: Placed) => unknown): Promise<void> => {
    for (const link of all) {
      while (sliceIsOver()) await nextSlice();
      try {
        extraction.options.signal?.throwIfAborted();
        await step(link);
      } catch (error) {
        failures.note(error, link.entry);
      }
    }
  };
  await each(links, async (link) => {
    const { entry, path } = link;
    if (entry.size > LONGEST_TARGET) {
      throw new ZipError('UNSAFE_NAME', 'The target is too long for a symlink', { entry: entry.name });
    }
    if (await extraction.symlink(entry, path, await readTarget(link))) made.push(link);
  });
  await each(made, ({ entry, path }) => extraction.recheckSymlink(entry, path));
}
