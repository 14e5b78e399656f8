import type {
  ContentOptions,
  Limits,
  SelectionOptions,
  ZipEntry,
  ZipError,
  ZipWarning,
} from '@zipwright/core';
import { OPERATION_SHAPES, type Shapes } from '../arguments.js';

/** How a name becomes a path: `rename` applies first, then `absoluteNames`, `strip` and `flatten`. */
export interface PlacingOptions {
  /**
   * New names, by the old ones. In a map, a key that ends in `/` moves all that is in that folder. A
   * function keeps a name by giving `undefined`.
   */
  readonly rename?:
    | Readonly<Record<string, string>>
    | ReadonlyMap<string, string>
    | ((name: string) => string | undefined);
  /** What to do about a leading slash or drive. `error`, the default, is an `UNSAFE_NAME`. `strip` drops it. */
  readonly absoluteNames?: 'error' | 'strip';
  /** Drops this many leading segments. An entry with none left is not extracted. */
  readonly strip?: number;
  /** Puts every file straight into the destination, and makes no folders. */
  readonly flatten?: boolean;
  /**
   * What to do about a name that Windows forbids. `error`, the default, is an `UNSAFE_NAME` there. `replace` puts `_` in
   * place of the characters on any system, with a warning, and numbers a name that another entry has.
   */
  readonly windowsNames?: 'error' | 'replace';
}

/** What to do about a file that is in an entry's way. */
export type ExistingAction = 'error' | 'overwrite' | 'skip';

/** What {@link extractEntry} takes. */
export interface ExtractEntryOptions extends ContentOptions {
  /**
   * What to do when a file or symlink exists. Default: `error`. Folders are merged, and never replaced.
   * `overwrite` does not let one entry replace another: only a function can allow that.
   */
  readonly existing?:
    | ExistingAction
    | ((entry: ZipEntry, path: string) => ExistingAction | Promise<ExistingAction>);
  /**
   * Keeps what could be read of a damaged entry, under its path with `.broken` appended. Nothing is kept
   * of an entry that is encrypted, or has a digest or a signature.
   */
  readonly keepBroken?: boolean;
  /**
   * Which symlinks to make. `safe`, the default, refuses one that may lead out of the destination, and
   * `any` makes it. `skip` makes none, and `text` writes each as a file that holds its target.
   */
  readonly symlinks?: 'safe' | 'any' | 'skip' | 'text';
  /** Told of entries that are skipped or get another name, and of times, modes and links that the disk refuses. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

/** What {@link extractAll} takes. */
export interface ExtractOptions
  extends ExtractEntryOptions,
    PlacingOptions,
    Omit<SelectionOptions, 'onWarning'> {
  /**
   * What to do about two entries that lead to one file. `error`, the default, leaves that to `existing`. `number` calls
   * the second `a (2).txt`, with a warning.
   */
  readonly duplicateNames?: 'error' | 'number';
  /** Lowers `totalSize` and `pathDepth` for this extraction, below those that the archive was opened with. */
  readonly limits?: Partial<Limits>;
  /** Writes into folders that are symlinks, if they were in the destination before. */
  readonly followExistingSymlinks?: boolean;
  /** Has no effect, since files are written on the calling thread. The reader's `threads` bounds those of a codec. */
  readonly threads?: number;
  /**
   * Makes the extraction go on past a bad entry. It still fails in the end, with the first failure's
   * code, that failure as `cause`, and the number of failures as `actual`.
   */
  readonly onError?: (error: ZipError, entry: ZipEntry) => void;
}

/** What an extraction did. */
export interface ExtractResult {
  /** Files written. */
  readonly files: number;
  /** Folder entries extracted. Folders that names only imply do not count. */
  readonly folders: number;
  /** Symlinks made. */
  readonly symlinks: number;
  /** Entries left out because a file was in their way. */
  readonly skipped: number;
  /** Bytes of content written. */
  readonly bytes: number;
}

export const PLACING_SHAPES: Shapes<PlacingOptions> = {
  absoluteNames: ['error', 'strip'],
  flatten: 'boolean',
  windowsNames: ['error', 'replace'],
};

export const EXTRACT_SHAPES: Shapes<ExtractOptions> = {
  ...PLACING_SHAPES,
  ...OPERATION_SHAPES,
  duplicateNames: ['error', 'number'],
  keepBroken: 'boolean',
  ignoreCase: 'boolean',
  symlinks: ['safe', 'any', 'skip', 'text'],
  followExistingSymlinks: 'boolean',
  threads: 'number',
  onError: 'function',
};

export function limitsFor({ limits }: { readonly limits: Limits }, options: ExtractOptions): Limits {
  const { totalSize = Infinity, pathDepth = Infinity } = options.limits ?? {};
  if (!(totalSize >= 0 && pathDepth >= 0)) throw new RangeError('A limit must be a number from 0.');
  return {
    ...limits,
    totalSize: Math.min(limits.totalSize, totalSize),
    pathDepth: Math.min(limits.pathDepth, pathDepth),
  };
}
