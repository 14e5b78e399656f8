import type { NameMatching } from '../directory/name-index.js';
import { isVolumeSet } from '../directory/volumes.js';
import type { ZipEntry } from '../entry/entry.js';
import { type EntryFilter, entryMatcher } from '../entry/filter.js';
import { ZipError } from '../errors.js';
import { decodeUndeclared } from '../format/text.js';
import type { Limits } from '../limits.js';
import { checkOptions } from '../options.js';
import type { ObservedEntry } from '../plugins/extension.js';
import type { OperationOptions } from '../progress.js';
import { type FolderChild, listChildren } from './children.js';
import type { Snapshot } from './snapshot.js';

/** Facts about an archive as a whole. */
export interface ArchiveInfo {
  /** The length in bytes, over all volumes. */
  readonly size: number;
  /** The length of the central directory. */
  readonly directorySize: number;
  /** Whether the archive has the Zip64 end record. */
  readonly zip64: boolean;
  /** The number of volumes; 1 for an ordinary archive. */
  readonly volumes: number;
  /** Whether the central directory is stored as an entry. */
  readonly zippedDirectory: boolean;
}

/** How {@link ZipCatalog.find} matches. */
export interface FindOptions extends NameMatching {
  /** Matches only an entry with exactly this comment. */
  readonly comment?: string;
}

/** What an archive's central directory says. Every reader and editor has these members, and none of them reads data. */
export abstract class ZipCatalog {
  /** Absent once closed. */
  #current: Snapshot | undefined;

  /** @internal */
  constructor(snapshot: Snapshot) {
    this.#current = snapshot;
  }

  /** @internal */
  get snapshot(): Snapshot {
    if (!this.#current) throw new TypeError('The archive is closed');
    return this.#current;
  }

  /** Moves to another snapshot or, on closing, to none. Gives the one before. @internal */
  protected show(snapshot: Snapshot | undefined): Snapshot | undefined {
    const before = this.#current;
    this.#current = snapshot;
    return before;
  }

  /** The number of entries. */
  get count(): number {
    return this.snapshot.directory.count;
  }

  /** The archive's comment, or the empty string. */
  get comment(): string {
    return decodeUndeclared(this.snapshot.end.comment, this.snapshot.settings.charset);
  }

  /** Facts about the archive as a whole. */
  get info(): ArchiveInfo {
    const { source, directory, end, listing } = this.snapshot;
    return {
      size: isVolumeSet(source) ? source.storedSize() : source.size,
      directorySize: directory.starts[directory.count],
      zip64: end.zip64,
      volumes: isVolumeSet(source) ? source.starts.length : 1,
      zippedDirectory: !!listing,
    };
  }

  /** The entry that holds the directory, when that is zipped. A signature on the directory is among its fields. */
  get listing(): ObservedEntry | undefined {
    return this.snapshot.listing;
  }

  /** The limits in force. */
  get limits(): Limits {
    return this.snapshot.settings.limits;
  }

  /** The entries in directory order. */
  *entries(filter?: EntryFilter): IterableIterator<ZipEntry> {
    const { snapshot } = this;
    const matches = entryMatcher(filter, { archive: this });
    for (let index = 0; index < snapshot.directory.count; index++) {
      const entry = snapshot.entry(index);
      if (matches(entry)) yield entry;
    }
  }

  /** The entry at a position in the directory, if there is one. */
  entryAt(index: number): ZipEntry | undefined {
    return Number.isInteger(+index) && index in this.snapshot.directory.positions
      ? this.snapshot.entry(+index)
      : undefined;
  }

  /** Looks an entry up in constant time. An exact match beats a loose one; of equal ones, the last wins. */
  find(name: string, options: FindOptions = {}): ZipEntry | undefined {
    if (typeof name !== 'string') throw new TypeError('The name must be a string');
    checkOptions(options);
    this.snapshot.settings.onRead?.(options);
    let loose: ZipEntry | undefined;
    for (const entry of this.snapshot.lookup(name, options)) {
      if (options.comment !== undefined && entry.comment !== options.comment) continue;
      if (entry.name === name) return entry;
      if (entry.type === 'directory' || !name.endsWith('/')) loose ??= entry;
    }
    return loose;
  }

  /** What lies directly inside a folder, by default the root, including implied folders. */
  children(folder = ''): FolderChild[] {
    if (typeof folder !== 'string') throw new TypeError('The folder must be given by its name');
    return listChildren(this.snapshot, folder);
  }

  /** The sum of the declared sizes: what extracting these entries would write. */
  totalSize(filter?: EntryFilter): number {
    let total = 0;
    for (const entry of this.entries(filter)) total += entry.size;
    return total;
  }

  /** An entry of another snapshot, such as an editor's before a commit, stands for its name. @internal */
  resolve(entry: string | ZipEntry): ZipEntry {
    if (typeof entry !== 'string' && entry?.settings === this.snapshot.settings) return entry;
    const name = typeof entry === 'string' ? entry : entry?.name;
    if (name === undefined) throw new TypeError('Pass an entry or its name');
    const found = this.find(name);
    if (!found) throw new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
    return found;
  }

  /** Shows a read's options to `onRead`, and gives its own signal or else the archive's. @internal */
  startRead(options: OperationOptions): AbortSignal | undefined {
    const { onRead, signal } = this.snapshot.settings;
    onRead?.(options);
    return options.signal ?? signal;
  }
}
