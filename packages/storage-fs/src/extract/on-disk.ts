// The real destination.

import { dirname, resolve } from 'node:path';
import type { ZipEntry } from '@zipwright/core';
import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Disk } from '../disk/disk.js';
import { fromSystemError, hasCode, isRefusal, type Refused, refusalWarner } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { IS_WINDOWS, realPath } from '../disk/paths.js';
import { unlink } from '../disk/patience.js';
import { attempt } from '../steps.js';
import { BrokenFiles } from './broken.js';
import { Clashes, type Occupant } from './clashes.js';
import type { Destination, Folder, Look, NewFile } from './destination.js';
import { FileContent } from './file-content.js';
import { moveToFree, replaceWith, setTimes, temporaryBeside, unlessRefused } from './new-files.js';
import type { ExtractEntryOptions } from './options.js';
import { writeChunks, writeWhole } from './write-file.js';

export const lookOnDisk: Look = (path) => {
  try {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) return { target: fs.readlinkSync(path) };
    return stats?.isDirectory() ? 'folder' : 'other';
  } catch (error) {
    if (hasCode(error, 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP')) return 'other';
    throw error;
  }
};

function symlink(target: Buffer, path: string): void {
  try {
    // On Windows, Node tells a link to a folder from one to a file only when the target is text.
    fs.symlinkSync(IS_WINDOWS ? `${target}` : target, path);
  } catch (error) {
    // Windows lets few users make a symlink, but anyone a junction, which does as well for a folder.
    const full = resolve(dirname(path), `${target}`);
    if (!hasCode(error, 'EPERM') || !fs.existsSync(full) || !fs.statSync(full).isDirectory()) throw error;
    fs.symlinkSync(full, path, 'junction');
  }
  // Wine reports success and makes nothing.
  if (IS_WINDOWS && !fs.lstatSync(path, { throwIfNoEntry: false })) {
    throw Object.assign(new Error('The symlink was not made.'), { code: 'ENOSYS' });
  }
}

/** What is there is replaced in one step, so the new thing is first made beside it. */
function temporaryFor({ path, verdict }: NewFile): string | undefined {
  return verdict === 'overwrite' ? temporaryBeside(path) : undefined;
}

export class OnDisk implements Destination {
  readonly look: Look = lookOnDisk;
  readonly refused: Refused;
  readonly clashes: Clashes = new Clashes();
  readonly #broken: BrokenFiles;

  constructor(
    readonly disk: Disk,
    options: ExtractEntryOptions,
  ) {
    this.refused = refusalWarner(options.onWarning);
    this.#broken = new BrokenFiles(disk, options);
  }

  makeRoot(destination: string): Folder {
    // Windows refuses to make a drive's root, rather than saying that it is there.
    const isThere = fs.statSync(destination, { throwIfNoEntry: false })?.isDirectory();
    const made = isThere ? undefined : fs.mkdirSync(destination, { recursive: true });
    const path = realPath(destination);
    return { path, fence: path, madeWith: made === undefined ? undefined : 0o777 };
  }

  makeFolder(path: string, mode: number): boolean {
    try {
      fs.mkdirSync(path, mode);
      return true;
    } catch (error) {
      // Some systems report a lack of permission before they look whether the name is taken.
      const isTaken =
        hasCode(error, 'EPERM', 'EACCES', 'EROFS') && fs.lstatSync(path, { throwIfNoEntry: false });
      if (!hasCode(error, 'EEXIST') && !isTaken) throw error;
      return false;
    }
  }

  occupantOf(path: string): Steps<Occupant | undefined> {
    return this.clashes.occupantOf(path);
  }

  writeIfFree(entry: ZipEntry, path: string, bytes: Uint8Array): boolean {
    try {
      this.#wrote(entry, path, writeWhole(path, bytes, entry.mode, entry));
      return true;
    } catch (error) {
      // Windows says that it lacks permission when the name is a folder's.
      if (hasCode(error, 'EEXIST', 'EPERM', 'EISDIR')) return false;
      throw error;
    }
  }

  *write(
    file: NewFile,
    content: Uint8Array | FileContent,
    count: (bytes: number, isLast: boolean) => void,
  ): Steps {
    const { entry, path, mode } = file;
    const bytes = content instanceof FileContent ? yield* content.whole() : content;
    if (!bytes)
      return yield* this.#writeLarge(file, content as FileContent, (length) => count(length, false));
    count(bytes.length, true);
    const temporary = temporaryFor(file);
    const isTimed = writeWhole(temporary ?? path, bytes, mode, entry);
    if (temporary) yield* this.#name(file, temporary, false);
    this.#wrote(entry, path, isTimed);
  }

  *makeLink(link: NewFile, target: Buffer): Steps<boolean> {
    const { entry, path } = link;
    const temporary = temporaryFor(link);
    try {
      symlink(target, temporary ?? path);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.refused('make this symlink, so it is a file that holds its target', entry.name);
      return false;
    }
    if (temporary) yield* this.#name(link, temporary, false);
    this.clashes.wrote(path);
    setTimes(path, entry, this.refused);
    return true;
  }

  removeLink(path: string): void {
    fs.unlinkSync(path);
  }

  /** Sets the modes and times of new folders, children first. Those that were there before keep theirs. */
  *finish(folders: readonly Folder[]): Steps {
    yield* this.#broken.name();
    for (const { path, madeWith, wanted, removeIfEmpty } of folders.toReversed()) {
      if (madeWith === undefined) continue;
      yield;
      if (removeIfEmpty && !wanted) yield* attempt(() => fs.rmdirSync(path));
      if (!wanted) continue;
      try {
        unlessRefused(this.refused, 'time', path, () => fs.lutimesSync(path, wanted.atime, wanted.mtime));
        // On Windows a read-only folder means nothing. Only taking bits away keeps the umask in force.
        if (madeWith === wanted.mode || IS_WINDOWS) continue;
        const mode = fs.lstatSync(path).mode & (wanted.mode | 0o7000);
        unlessRefused(this.refused, 'mode', path, () => fs.chmodSync(path, mode));
      } catch (error) {
        throw fromSystemError(error, `set the mode and time of ${path}`);
      }
    }
  }

  *#writeLarge(file: NewFile, content: FileContent, count: (bytes: number) => void): Steps {
    const { entry, path } = file;
    const temporary = temporaryBeside(path);
    let isTimed: boolean;
    try {
      isTimed = yield* writeChunks(this.disk, temporary, content, file, count);
    } catch (error) {
      yield* content.close();
      if (!this.#broken.keep(temporary, path, entry, error))
        yield* attempt(() => unlink(this.disk, temporary));
      throw error;
    }
    yield* this.#name(file, temporary, true);
    this.#wrote(entry, path, isTimed);
  }

  *#name({ entry, path, verdict }: NewFile, temporary: string, isLarge: boolean): Steps {
    try {
      if (verdict === 'overwrite') yield* replaceWith(this.disk, temporary, path, isLarge);
      else if (!(yield* moveToFree(this.disk, temporary, path))) {
        throw new ZipError('FILE_EXISTS', `${path} appeared while it was extracted`, { entry: entry.name });
      }
    } catch (error) {
      yield* attempt(() => unlink(this.disk, temporary));
      throw error;
    }
  }

  #wrote({ name }: ZipEntry, path: string, isTimed: boolean): void {
    this.clashes.wrote(path);
    if (!isTimed) this.refused(`set the time of ${name}`);
  }
}
