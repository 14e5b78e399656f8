// What an extraction asks of the place that it fills. All decisions are made above this line, so that a dry run
// makes them with the same code.
import type { EntryType, ZipEntry } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Occupant, Verdict } from './clashes.js';
import type { FileContent } from './file-content.js';

/** What is at a path. A symlink is given by its target. */
export type Look = (path: string) => 'folder' | { readonly target: string } | 'other';

export interface Folder {
  readonly path: string;
  /** What a safe symlink in it may not leave: the destination, or where a followed symlink led out of that. */
  readonly fence: string;
  /** The mode that this extraction made it with; `undefined` when it was there before. */
  readonly madeWith: number | undefined;

  wanted?: { readonly mode: number; readonly atime: Date; readonly mtime: Date };
  removeIfEmpty?: boolean;
}

/** A file or a symlink that is to be made. */
export interface NewFile {
  readonly entry: ZipEntry;
  readonly path: string;
  readonly mode: number;
  readonly verdict: Exclude<Verdict, 'skip'>;
}

export interface Destination {
  readonly look: Look;
  makeRoot(path: string): Folder;
  /** Gives `false` if the path is taken. */
  makeFolder(path: string, mode: number): boolean;
  occupantOf(path: string): Steps<Occupant | undefined>;
  /** Writes verified bytes, unless the path is taken. */
  writeIfFree(entry: ZipEntry, path: string, bytes: Uint8Array): boolean;
  /** The file gets its name only once its content has passed every check. `count` is told of bytes before they are written. */
  write(
    file: NewFile,
    content: Uint8Array | FileContent,
    count: (bytes: number, isLast: boolean) => void,
  ): Steps;
  /** Gives `false` if the disk has no symlinks. */
  makeLink(link: NewFile, target: Buffer): Steps<boolean>;
  removeLink(path: string, entry: ZipEntry): void;
  /** Is told what has become of each entry. */
  onPlaced?(entry: ZipEntry, path: string, type: EntryType, verdict: Verdict): void;
  /** Ends the extraction. After a failure it gets no folders. */
  finish(folders: readonly Folder[]): Steps;
}

/** A stream's files are provisional until its directory has come, and are then put right with these calls. */
export interface StreamDestination extends Destination {
  sizeOf(path: string): number;
  /** A short file's content. A dry run over a long stream may have had no room for it. */
  contentOf(path: string): Uint8Array | undefined;
  /** Removes a file that should not have been one. */
  withdraw(path: string): void;
  move(from: string, to: string): Steps;
  setMetadata(entry: ZipEntry, path: string, mode: number): void;
  /** Keeps what is at a path, in case the file that replaces it turns out to be a symlink that is skipped. */
  keepOld(path: string): void;
  restoreOld(path: string): void;
  dropOld(): void;
}
