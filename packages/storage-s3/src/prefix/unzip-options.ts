import type {
  EntryFilter,
  EntryType,
  OperationOptions,
  ReaderOptions,
  ZipEntry,
  ZipError,
} from '@zipwright/core';
import { checkOptions, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { type ChoosingOptions, SHARED_SHAPES } from './options.js';

/** What {@link unzipToPrefix} takes. The options of a reader count only when it opens the archive itself. */
export interface UnzipToPrefixOptions extends ReaderOptions, ChoosingOptions, OperationOptions {
  /** Selects entries, by their names in the archive. */
  readonly filter?: EntryFilter;
  /** Gives an entry a new name, or `undefined` to keep its own. It applies before `strip` and `flatten`. */
  readonly rename?: (name: string) => string | undefined;
  /** What to do about a leading slash or drive. `error`, the default, is an `UNSAFE_NAME`. `strip` drops it. */
  readonly absoluteNames?: 'error' | 'strip';
  /** Drops this many leading segments. An entry with none left is not extracted. */
  readonly strip?: number;
  /** Puts every file straight under the prefix. */
  readonly flatten?: boolean;
  /**
   * What to do when an object exists. Default: `error`. `overwrite` does not let one entry replace another: only a
   * function can allow that.
   */
  readonly existing?:
    | 'error'
    | 'overwrite'
    | 'skip'
    | ((
        entry: ZipEntry,
        key: string,
      ) => 'error' | 'overwrite' | 'skip' | Promise<'error' | 'overwrite' | 'skip'>);
  /** A bucket has no links. `skip`, the default, warns of each, and `text` stores its target as an object. */
  readonly symlinks?: 'skip' | 'text';
  /** Gives an object's `Content-Type`. Default: `application/octet-stream`. */
  readonly contentType?: (entry: ZipEntry) => string | undefined;
  /**
   * Makes the extraction go on past a bad entry. It still fails in the end, with the first failure's
   * code, that failure as `cause`, and the number of failures as `actual`.
   */
  readonly onError?: (error: ZipError, entry: ZipEntry) => void;
}

/** What {@link unzipToPrefix} did. */
export interface UnzipResult {
  /** Objects written for files. */
  readonly files: number;
  /** Folder entries extracted. Only an empty one becomes an object, whose key ends in `/`. */
  readonly folders: number;
  /** Entries left out because an object was in their way. */
  readonly skipped: number;
  /** Bytes of content written. */
  readonly bytes: number;
}

/** What {@link unzipToPrefix} would do with one entry. */
export interface UnzipPreview {
  /** The entry's name. */
  readonly name: string;
  /** The object's key. */
  readonly key: string;
  /** The entry's type. */
  readonly type: EntryType;
  /** The length of its content. */
  readonly size: number;
  /** Whether the key is free, and what happens if it is not. */
  readonly action: 'create' | 'overwrite' | 'skip';
}

const ACTIONS = ['error', 'overwrite', 'skip'];

export function checkAction(existing: unknown): void {
  checkOptions({ existing: existing ?? '' }, { existing: ACTIONS });
}

export function checkUnzipOptions(given: UnzipToPrefixOptions): UnzipToPrefixOptions {
  const options = checkOptions(given, {
    ...SHARED_SHAPES,
    existing: typeof given?.existing === 'function' ? undefined : ACTIONS,
    symlinks: ['skip', 'text'],
    absoluteNames: ['error', 'strip'],
    flatten: 'boolean',
    rename: 'function',
    contentType: 'function',
  });
  warnOfUnknownOptions(options);
  const strip = options.strip ?? 0;
  if (!(Number.isInteger(strip) && strip >= 0)) throw new RangeError('strip must be a whole number');
  return options;
}
