import { type AnySource, discard } from '../base/source.js';
import { runSteps, type Steps } from '../base/steps.js';
import type { Directory } from '../directory/directory.js';
import type { End } from '../directory/find-end.js';
import { guessCharset } from '../directory/guess.js';
import { isListing } from '../directory/load.js';
import { NameIndex, type NameMatching, nameKey } from '../directory/name-index.js';
import { SortedNames } from '../directory/sorted-names.js';
import { ZipEntry } from '../entry/entry.js';
import { type Located, locateEntry } from '../entry/locate.js';
import type { Settings } from '../entry/settings.js';
import type { CheckContext } from '../plugins/extension.js';
import type { JoinedSource } from '../plugins/storage.js';

/** One state of an archive: its bytes and its directory. */
export class Snapshot {
  /** Its own object, so that an entry's `settings` tell which snapshot it is from. */
  readonly settings: Settings;
  readonly #indexes: NameIndex[] = [];
  #sorted: SortedNames | undefined;
  /** What an extension is told besides the entry. */
  readonly checkContext: CheckContext;
  /** How many reads and copies keep it open. */
  users = 0;
  #isRetired = false;

  constructor(
    readonly source: AnySource | JoinedSource,
    readonly directory: Directory,
    readonly end: Pick<End, 'comment' | 'zip64'> & Partial<Pick<End, 'trailing' | 'shift' | 'volume'>>,
    settings: Settings,
    /** The entry that the directory was read from, when it is zipped. */
    readonly listing?: ZipEntry,
  ) {
    const { guesser, charset } = settings;
    this.settings = { ...settings, charset: guesser ? guessCharset(directory, guesser) : charset };
    this.checkContext = { listing, isListing: !listing && isListing(directory) };
  }

  /** Keeps the source open through an editor's commits, until the result is called. */
  use(): () => void {
    let isHeld = true;
    this.users++;
    return () => {
      if (isHeld && --this.users === 0 && this.#isRetired) void runSteps(discard(this.source));
      isHeld = false;
    };
  }

  /** Closes the source as soon as nothing uses it. */
  async retire(): Promise<void> {
    this.#isRetired = true;
    if (this.users === 0) await this.source.close();
  }

  /** Lets the extensions refuse the directory as a whole, since there may be no entry to refuse. */
  checked(): this {
    for (const extension of this.settings.extensions) extension.checkDirectory?.(this.listing);
    return this;
  }

  entry(index: number): ZipEntry {
    return new ZipEntry(this.directory.header(index), index, this.settings);
  }

  names(matching: NameMatching = {}): NameIndex {
    const kind = (matching.ignoreCase ? 1 : 0) + (matching.ignoreFolder ? 2 : 0);
    this.#indexes[kind] ??= new NameIndex(this.directory, this.settings.charset, { ...matching });
    return this.#indexes[kind];
  }

  /** The entries that match a name, last first. */
  *lookup(name: string, matching?: NameMatching): Generator<ZipEntry> {
    for (const index of this.names(matching).lookup(name)) yield this.entry(index);
  }

  /** The sorted names, unless the folder surely holds nothing: sorting is dear in a large archive. */
  sortedFor(folder: string): SortedNames | undefined {
    if (nameKey(folder) && !this.names().mayBeFolder(folder)) return;
    this.#sorted ??= new SortedNames(this.directory, this.settings.charset);
    return this.#sorted;
  }

  locate(entry: ZipEntry, withData: boolean): Steps<Located> {
    return locateEntry(this.source, this.directory, entry, withData);
  }
}
