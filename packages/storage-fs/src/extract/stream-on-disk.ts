// The real destination of a stream, whose files are put right once the directory has come.
import type { ZipEntry } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { fs } from '../disk/fs.js';
import type { StreamDestination } from './destination.js';
import { permittedMode, replaceWith, setTimes, temporaryBeside, unlessRefused } from './new-files.js';
import { OnDisk } from './on-disk.js';

export class StreamOnDisk extends OnDisk implements StreamDestination {
  /** The second names of older files, by their paths. */
  readonly #kept = new Map<string, string>();
  #permitted: number | undefined;

  sizeOf(path: string): number {
    return fs.lstatSync(path).size;
  }

  contentOf(path: string): Uint8Array {
    return fs.readFileSync(path);
  }

  withdraw(path: string): void {
    fs.unlinkSync(path);
  }

  *move(from: string, to: string): Steps {
    yield* replaceWith(this.disk, from, to, true);
    this.clashes.wrote(to);
  }

  setMetadata(entry: ZipEntry, path: string, mode: number): void {
    setTimes(path, entry, this.refused);
    unlessRefused(this.refused, 'mode', path, () => {
      this.#permitted ??= permittedMode(temporaryBeside(path));
      fs.chmodSync(path, mode & this.#permitted);
    });
  }

  keepOld(path: string): void {
    const old = this.#kept.has(path) ? undefined : fs.lstatSync(path, { throwIfNoEntry: false });
    if (!old || old.isDirectory()) return;
    const spare = temporaryBeside(path);
    try {
      if (old.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(path, 'buffer'), spare);
      else fs.linkSync(path, spare);
    } catch {
      // A disk without hard links.
      if (!old.isFile()) return;
      fs.copyFileSync(path, spare);
    }
    this.#kept.set(path, spare);
  }

  restoreOld(path: string): void {
    const spare = this.#kept.get(path);
    if (spare) fs.renameSync(spare, path);
  }

  dropOld(): void {
    for (const spare of this.#kept.values()) fs.rmSync(spare, { force: true });
  }
}
