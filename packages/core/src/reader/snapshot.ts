import type { Directory } from '../directory/directory.js';
import type { End } from '../directory/find-end.js';
import { NameIndex, type NameMatching } from '../directory/name-index.js';
import { ZipEntry } from '../entry/entry.js';
import { type Located, locateEntry } from '../entry/locate.js';
import type { Settings } from '../entry/settings.js';
import type { JoinedSource, Source } from '../plugins/storage.js';

/** One state of an archive: its bytes and its directory. */
export class Snapshot {
  /** Reads in progress. An editor keeps a replaced snapshot open until they end. */
  readers = 0;
  /** Its own object, so that an entry's `settings` tell which snapshot it is from. */
  readonly settings: Settings;
  readonly #indexes: NameIndex[] = [];

  constructor(
    readonly source: Source | JoinedSource,
    readonly directory: Directory,
    readonly end: Pick<End, 'comment' | 'zip64'>,
    settings: Settings,
    /** The entry that the directory was read from, when it is zipped. */
    readonly listing?: ZipEntry,
  ) {
    this.settings = { ...settings };
  }

  /** Lets the extensions refuse the directory as a whole, since there may be no entry to refuse. */
  checked(): this {
    for (const extension of this.settings.extensions) extension.checkDirectory?.(this.listing);
    return this;
  }

  entry(index: number): ZipEntry {
    return new ZipEntry(this.directory.header(index), index, this.settings);
  }

  /** The entries that match a name, last first. */
  *lookup(name: string, matching: NameMatching = {}): Generator<ZipEntry> {
    const kind = (matching.ignoreCase ? 1 : 0) + (matching.ignoreFolder ? 2 : 0);
    this.#indexes[kind] ??= new NameIndex(this.directory, this.settings.charset, { ...matching });
    for (const index of this.#indexes[kind].lookup(name)) yield this.entry(index);
  }

  locate(entry: ZipEntry, withData: boolean): Promise<Located> {
    return locateEntry(this.source, this.directory, entry, withData);
  }
}
