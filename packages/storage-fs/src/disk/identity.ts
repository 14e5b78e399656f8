// Whether two names lead to one file. File ids alone cannot tell: WebDAV gives 0 for all, macOS gives one
// id to all empty files on exFAT, and some shares give a new one at every call.
import type { Disk, Stats } from './disk.js';
import { folded } from './paths.js';

/** The ids that stand for "none". */
const NO_IDS = [0n, 1n, 999_999_999n, 2n ** 64n - 1n];

/** The file's id, unless it plainly has none. */
export function fileId({ dev, ino }: Stats): string | undefined {
  return NO_IDS.includes(ino) ? undefined : `${dev}:${ino}`;
}

/** Changes whenever a file is written to, even if its old modification time is put back. */
export function changeTag({ size, mtimeNs, ctimeNs }: Stats): string {
  return `${size}-${mtimeNs}-${ctimeNs}`;
}

/** Whether two looks prove to be at one file: the id, the size and the times all agree. */
export function isSameFile(a: Stats, b: Stats): boolean {
  return fileId(a) !== undefined && fileId(a) === fileId(b) && changeTag(a) === changeTag(b);
}

export function leadToOneFile(disk: Disk, first: string, second: string): boolean {
  if (first === second) return true;
  const [a, b] = [disk.lstat(first), disk.lstat(second)];
  if (!a || !b) return false;
  if (isSameFile(a, b)) return true;
  const idsDiffer = a.ino !== b.ino && disk.lstat(first)?.ino === a.ino;
  return !idsDiffer && folded(first) === folded(second) && changeTag(a) === changeTag(b);
}
