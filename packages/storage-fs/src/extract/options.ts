import type { ContentOptions, EntryFilter, ZipEntry, ZipError, ZipWarning } from '@zipwright/core';

/** How a name becomes a path: `rename` applies first, then `strip`, then `flatten`. */
export interface PlacingOptions {
  /**
   * New names, by the old ones. In a map, a key that ends in `/` moves all that is in that folder. A
   * function keeps a name by giving `undefined`.
   */
  readonly rename?:
    | Readonly<Record<string, string>>
    | ReadonlyMap<string, string>
    | ((name: string) => string | undefined);
  /** Drops this many leading segments. An entry with none left is not extracted. */
  readonly strip?: number;
  /** Puts every file straight into the destination, and makes no folders. */
  readonly flatten?: boolean;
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
  /** Told, with the code `SKIPPED`, of every entry that gives way to another with the same path. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

/** What {@link extractAll} takes. */
export interface ExtractOptions extends ExtractEntryOptions, PlacingOptions {
  /** Selects entries, by their names in the archive. */
  readonly filter?: EntryFilter;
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
