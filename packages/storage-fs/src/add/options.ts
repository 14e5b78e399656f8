import type { Stats } from 'node:fs';
import type {
  EntryFormat,
  OperationOptions,
  PerEntryOptions,
  Storage,
  ZipError,
  ZipWarning,
} from '@zipwright/core';
import { GLOBS } from '@zipwright/core/plugin';
import { LOCATION, OPERATION_SHAPES, type Shapes } from '../arguments.js';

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
export interface AddPathOptions extends NamingOptions, EntryFormat, OperationOptions, PerEntryOptions {
  /** The mode of every file, in place of its own. `entryOptions` wins over it. */
  readonly mode?: number;
  /** The time of every entry, in place of its own. */
  readonly mtime?: Date;
  /**
   * What to do about two files that get one name. `error`, the default, is a `DUPLICATE_NAME`. `number` calls the second
   * `a (2).txt`, with a warning.
   */
  readonly duplicateNames?: 'error' | 'number';
  /**
   * Adds only what matches one of these globs, or lies in a folder that does. A glob without a slash
   * matches at any depth. Any other matches the path as given, or the path inside the added folder.
   */
  readonly include?: string | readonly string[];
  /** Leaves out what matches one of these globs, even if it is included. A matching folder is not entered. */
  readonly exclude?: string | readonly string[];
  /** Makes `include`, `exclude` and `gitignore` match in either case. */
  readonly ignoreCase?: boolean;
  /** `false` leaves out the files and folders in a tree whose names start with a dot. */
  readonly dotFiles?: boolean;
  /** Leaves out what `.gitignore` files in and above the tree ignore, and `.git` itself. */
  readonly gitignore?: boolean;
  /** With `false`, no folder is entered, except one whose contents go to the archive's root. */
  readonly recursive?: boolean;
  /** `false` gives no folder an entry of its own. */
  readonly folderEntries?: boolean;
  /**
   * Decides on all that the globs let through, by its name in the archive. Globs and a `RegExp` choose as they do among
   * entries. For a function, a folder's name ends in `/`, and a refused one is not entered.
   */
  readonly filter?: ((name: string, stats: Stats) => boolean) | string | readonly string[] | RegExp;
  /** Whether a folder with nothing to add in it gets an entry. Default: `true`. */
  readonly emptyFolders?: boolean;
  /** Adds what symlinks point to, in place of the links. One that points to nothing stays a link. */
  readonly followSymlinks?: boolean;
  /** An editor replaces files of the same name unless this is `false`. A writer never does. */
  readonly replace?: boolean;
  /**
   * What to do about a file that changes after it is listed. `error`, the default, is a `SOURCE_CHANGED`.
   * `truncate` stores one that has grown up to its listed size, and any other as it is, with a warning.
   */
  readonly growing?: 'error' | 'truncate';
  /**
   * What to do about a name that is not UTF-8, holds a backslash or starts with a drive. `error`, the
   * default, is an `UNSAFE_NAME`. `store` writes the odd bytes as `%XX`. That and `skip` give a warning.
   */
  readonly oddNames?: 'error' | 'store' | 'skip';
  /**
   * A top-level `mimetype` file that holds a media type, beside `META-INF/` or `content.xml`, is added as EPUB and
   * OpenDocument need it: first, stored and without extra fields. `true` does so whatever lies beside it, and keeps a
   * password off it. `false` leaves it in its sorted place.
   */
  readonly mimetypeFirst?: boolean;
  /** The archive's storage or file descriptor, where the target cannot tell it. That file is left out. */
  readonly archive?: Storage | number;
  /** Leaves out what is unreadable, has vanished or is refused, in place of failing. It is told of each. */
  readonly onError?: (error: ZipError, path: string) => void;
  /** Told of whatever is skipped or stored otherwise than it was listed, and of globs that match nothing. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

export const NAMING_SHAPES: Shapes<NamingOptions> = {
  cwd: LOCATION,
  root: LOCATION,
  name: 'string',
  flatten: 'boolean',
  namePrefix: 'string',
};

export const ADD_SHAPES: Shapes<AddPathOptions> = {
  ...NAMING_SHAPES,
  ...OPERATION_SHAPES,
  include: GLOBS,
  exclude: GLOBS,
  ignoreCase: 'boolean',
  dotFiles: 'boolean',
  gitignore: 'boolean',
  recursive: 'boolean',
  folderEntries: 'boolean',
  filter: {
    description: 'a function, a glob, an array of globs or a RegExp',
    fits: (value) =>
      value === false || typeof value === 'function' || 'exec' in Object(value) || GLOBS.fits(value),
  },
  duplicateNames: ['error', 'number'],
  emptyFolders: 'boolean',
  followSymlinks: 'boolean',
  replace: 'boolean',
  growing: ['error', 'truncate'],
  oddNames: ['error', 'store', 'skip'],
  mimetypeFirst: 'boolean',
  onError: 'function',
};
