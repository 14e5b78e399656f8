import type { Stats } from 'node:fs';
import type { EntryFormat, OperationOptions, ZipWarning } from '@zipwright/core';

/** How a path becomes a name: `root` or `name` applies first, then `flatten`, then `namePrefix`. */
export interface NamingOptions {
  /** The folder that the path and `root` are relative to. Default: the current one. */
  readonly cwd?: string | URL;
  /** A leading part of the path to leave out. The path itself adds a folder's contents. */
  readonly root?: string | URL;
  /** A new name for the file or folder. */
  readonly name?: string;
  /** Keeps only the last segment of each name, and adds no folders. */
  readonly flatten?: boolean;
  /** A folder in the archive to put everything in. */
  readonly namePrefix?: string;
}

/** What {@link addPath} takes. */
export interface AddPathOptions extends NamingOptions, EntryFormat, OperationOptions {
  /**
   * Adds only what matches one of these globs, or lies in a folder that does. A glob without a slash
   * matches at any depth. Any other matches the path as given, or the path inside the added folder.
   */
  readonly include?: string | readonly string[];
  /** Leaves out what matches one of these globs, even if it is included. A matching folder is not entered. */
  readonly exclude?: string | readonly string[];
  /** Decides on all that the globs let through. A folder's name ends in `/`, and a refused one is not entered. */
  readonly filter?: (name: string, stats: Stats) => boolean;
  /** Whether a folder with nothing to add in it gets an entry. Default: `true`. */
  readonly emptyFolders?: boolean;
  /** Adds what symlinks point to, in place of the links. One that points to nothing stays a link. */
  readonly followSymlinks?: boolean;
  /** An editor replaces files of the same name unless this is `false`. A writer never does. */
  readonly replace?: boolean;
  /** Told, with the code `SKIPPED`, of every socket, pipe, device and symlink loop. */
  readonly onWarning?: (warning: ZipWarning) => void;
}
