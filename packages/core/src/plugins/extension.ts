/** What an entry stands for. The content of a symlink is its target. */
export type EntryType = 'file' | 'directory' | 'symlink';

/** One record in the extra data of a header (APPNOTE 4.5). */
export interface ExtraField {
  /** The 16-bit header id. */
  readonly id: number;
  /** The bytes after the id and length. */
  readonly data: Uint8Array;
}

/** Sees the uncompressed content of one entry go by. Core awaits `finish` only. */
export interface ContentObserver<Result> {
  /** Takes the next chunk, which it must neither change nor keep. */
  update(chunk: Uint8Array): void;
  /** Called after the last chunk. */
  finish(): Result | Promise<Result>;
}

/** What an extension is told about an entry. */
export interface ObservedEntry {
  /** The entry's name. */
  readonly name: string;
  /** The entry's type. */
  readonly type: EntryType;
  /** The central extra fields. */
  readonly extraFields: readonly ExtraField[];
}

/** How to store the central directory as the content of a last entry, and mask the local headers. */
export interface ListingLayout {
  /** The name that a masked local header bears. Volumes count from 0. */
  localName(volume: number, offset: number): string;
  /** The entry that holds the records of `count` entries. */
  entry(count: number): { readonly name: string; readonly centralExtraFields: readonly ExtraField[] };
}

/** Where an entry that is read stands in its archive. */
export interface CheckContext {
  /** Whether it holds the zipped directory. */
  readonly isListing: boolean;
  /** The zipped directory that names it, if there is one. That has passed the same check. */
  readonly listing?: ObservedEntry;
}

/** What an extension is told about an entry that is written. */
export interface SealContext {
  /** The entry's name. */
  readonly name: string;
  /** Whether it holds the zipped directory. */
  readonly isListing: boolean;
}

/** Adds evidence about content to the central directory, or checks it: digests and signatures, say. */
export interface Extension {
  /**
   * Called when an archive is opened or salvaged, before any name is shown. `listing` is the zipped directory
   * that the names come from, if any, and has passed `check`. To refuse the archive, throw.
   */
  checkDirectory?(listing: ObservedEntry | undefined): void;
  /**
   * Called before an entry's content is read, unless it is read raw. To refuse the entry, throw here
   * or in `finish`. It may be called more than once for one read, and an observer may be dropped unfinished.
   */
  check?(
    entry: ObservedEntry,
    context: CheckContext,
  ): ContentObserver<void> | undefined | Promise<ContentObserver<void> | undefined>;
  /**
   * Called before a file or symlink is written or copied. The resulting fields replace any with the
   * same ids in its central header.
   */
  seal?(context: SealContext): ContentObserver<readonly ExtraField[]> | undefined;
  /** Makes a writer zip its central directory. */
  readonly listing?: ListingLayout;
}
