import type { Disk } from './disk.js';
import { digestKept, type Journal } from './journal.js';
import { type Extent, pieces, readAt } from './transfer.js';

/**
 * How a file relates to a journal: it holds the commit's whole result, or a state on the way there or back,
 * or something that the commit cannot have produced.
 */
export type Match = 'landed' | 'interrupted' | 'foreign';

/** Decides by content alone, so that the answer is the same for a copy of the pair. */
export async function matchJournal(disk: Disk, archive: number, journal: Journal): Promise<Match> {
  const { keep, old, newSize } = journal;
  const size = Number(disk.stat(archive).size);
  const shorter = Math.min(old.size, newSize);
  if (size < shorter || size > Math.max(old.size, newSize)) return 'foreign';
  if (!(await digestKept(disk, archive, keep)).equals(journal.keptDigest)) return 'foreign';
  let landed = size === newSize;
  for (const [at, length] of pieces(size - keep)) {
    const pieceOf = (tail: Extent): Promise<Uint8Array> =>
      readAt(disk, tail.fd, tail.start + at, Math.max(0, Math.min(length, tail.length - at)));
    const found = await readAt(disk, archive, keep + at, length);
    const after = await pieceOf(journal.newTail);
    if (Buffer.compare(found, after) === 0) continue;
    landed = false;
    if (!isBlend(found, await pieceOf(journal.oldTail), after, shorter - keep - at)) return 'foreign';
  }
  return landed ? 'landed' : 'interrupted';
}

/** Whether each byte is the old or the new one. From `grownFrom` on, a write that was lost leaves zeros. */
function isBlend(found: Uint8Array, before: Uint8Array, after: Uint8Array, grownFrom: number): boolean {
  for (let at = 0; at < found.length; at++) {
    const byte = found[at];
    if (byte !== after[at] && byte !== before[at] && (byte !== 0 || at < grownFrom)) return false;
  }
  return true;
}
