// A destination that only imagines: it is the disk as it is, plus what would have been written so far.
import { constants } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { EntryType, ZipEntry } from '@zipwright/core';
import { type Steps, wait } from '@zipwright/core/plugin';
import { blockingDisk } from '../disk/disk.js';
import { fs } from '../disk/fs.js';
import { leadToOneFile } from '../disk/identity.js';
import { folded, inFolder, realPath } from '../disk/paths.js';
import type { Occupant, Verdict } from './clashes.js';
import type { Destination, Folder, Look, NewFile } from './destination.js';
import { FileContent } from './file-content.js';
import { lookOnDisk } from './on-disk.js';

const STICKY = 0o1000;

/** What {@link extractAll} would do with one entry. */
export interface ExtractPreview {
  /** The entry's name. */
  readonly name: string;
  /** Where it would go. */
  readonly path: string;
  /** What it would be on disk. */
  readonly type: EntryType;
  /** The length of its content. */
  readonly size: number;
  /** A folder that is there already is merged, and counts as `skip`. */
  readonly action: 'create' | 'overwrite' | 'skip';
}

/** Fails as reading would for want of a password, a cipher or a codec. Other content is not read. */
function* checkOpens(entry: ZipEntry, content: FileContent): Steps {
  if (entry.isReadable && !entry.encryption) return;
  yield* content.next();
  yield* content.close();
}

function nearestOnDisk(path: string): string {
  let at = path;
  while (at !== dirname(at) && !fs.lstatSync(at, { throwIfNoEntry: false })) at = dirname(at);
  return at;
}

function inOtherCase(name: string): string {
  return name.replace(/[a-z]/i, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));
}

function namesIn(folder: string): string[] {
  try {
    // A folder that may be listed but not entered has nothing to look at.
    return fs.readdirSync(inFolder(folder, '.'));
  } catch {
    return [];
  }
}

/**
 * Whether a folder's disk takes names that differ in case for one. A name in the folder shows that. Its own name is
 * the second choice, since that of a mount lies on another disk.
 */
function foldsCase(folder: string): boolean {
  const name = namesIn(folder).find((each) => inOtherCase(each) !== each);
  if (name) return leadToOneFile(blockingDisk, join(folder, name), join(folder, inOtherCase(name)));
  return dirname(folder) !== folder && ownNameFolds(folder);
}

function ownNameFolds(folder: string): boolean {
  const other = inOtherCase(basename(folder));
  if (other === basename(folder)) return foldsCase(dirname(folder));
  return leadToOneFile(blockingDisk, folder, join(dirname(folder), other));
}

/** Apple's disks also take two Unicode forms for one name. NTFS and exFAT keep them apart. */
function foldedAsOnDisk(path: string): string {
  return process.platform === 'darwin' ? folded(path) : path.toLowerCase();
}

/** In a sticky folder, such as /tmp, only its owner and the file's may replace a file. */
function checkReplaceable(path: string): void {
  const user = process.geteuid?.();
  const old = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!user || !old || old.uid === user) return;
  const { mode, uid } = fs.statSync(dirname(path));
  if (!(mode & STICKY) || uid === user) return;
  throw Object.assign(new Error('EPERM: operation not permitted'), { code: 'EPERM', syscall: 'rename' });
}

export class DryRun implements Destination {
  /** By the index of their entries. */
  readonly #previews = new Map<number, ExtractPreview>();
  /** The entries that had replaced something before they were taken back. */
  readonly #replacing = new Set<number>();
  readonly #made = new Map<string, ReturnType<Look> | 'gone'>();
  #keyOf = (path: string): string => path;

  readonly look: Look = (path) => {
    const made = this.#made.get(this.#keyOf(path)) ?? lookOnDisk(path);
    return made === 'gone' ? 'other' : made;
  };

  /** In the archive's order, with symlinks last. */
  get previews(): ExtractPreview[] {
    const all = [...this.#previews].sort(([a], [b]) => a - b).map(([, preview]) => preview);
    return [...all.filter(({ type }) => type !== 'symlink'), ...all.filter(({ type }) => type === 'symlink')];
  }

  makeRoot(destination: string): Folder {
    const isThere = fs.statSync(inFolder(destination, '.'), { throwIfNoEntry: false });
    const wanted = isThere ? realPath(destination) : resolve(destination);
    const nearest = nearestOnDisk(wanted);
    // Throws for a file on the way, which newer releases of Node report as absent above.
    fs.statSync(inFolder(nearest, '.'));
    const path = join(realPath(nearest), wanted.slice(nearest.length));
    if (!isThere) this.imagine(path, 'folder');
    if (foldsCase(realPath(nearest))) this.#keyOf = foldedAsOnDisk;
    return { path, fence: path, madeWith: isThere ? undefined : 0o777 };
  }

  makeFolder(path: string): boolean {
    if (this.#occupantOf(path)) return false;
    this.imagine(path, 'folder');
    return true;
  }

  occupantOf(path: string): Steps<Occupant | undefined> {
    return wait(this.#occupantOf(path));
  }

  writeIfFree(): boolean {
    return false;
  }

  *write(
    { entry, path }: NewFile,
    content: Uint8Array | FileContent,
    _count: (bytes: number, isLast: boolean) => void,
  ): Steps {
    if (content instanceof FileContent) yield* checkOpens(entry, content);
    this.imagine(path, 'other');
  }

  makeLink({ path }: NewFile, target: Buffer): Steps<boolean> {
    this.imagine(path, { target: `${target}` });
    return wait(true);
  }

  removeLink(path: string, { index }: ZipEntry): void {
    this.takeBack(path, index);
  }

  onPlaced({ name, size, index }: ZipEntry, path: string, type: EntryType, verdict: Verdict): void {
    const action = verdict !== 'free' ? verdict : this.#replacing.has(index) ? 'overwrite' : 'create';
    this.#previews.set(index, { name, path, type, size: type === 'directory' ? 0 : size, action });
  }

  *finish(): Steps {}

  protected takeBack(path: string, index: number): void {
    this.#made.set(this.#keyOf(path), 'gone');
    if (this.#previews.get(index)?.action === 'overwrite') this.#replacing.add(index);
    this.#previews.delete(index);
  }

  #occupantOf(path: string): Occupant | undefined {
    const made = this.#made.get(this.#keyOf(path));
    if (made === 'gone') return undefined;
    if (made) return made === 'folder' ? 'folder' : 'own';
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'old');
  }

  /** Fails as the disk would, if the folder may not be written to, the name is too long, or what has it must stay. */
  protected imagine(path: string, what: ReturnType<Look>): void {
    const folder = nearestOnDisk(dirname(path));
    fs.accessSync(folder, constants.W_OK);
    fs.lstatSync(inFolder(folder, basename(path)), { throwIfNoEntry: false });
    checkReplaceable(path);
    this.#made.set(this.#keyOf(path), what);
  }
}
