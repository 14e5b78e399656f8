import type { ZipWarning } from '../warnings.js';
import type { Crc32 } from './codec.js';

/**
 * A place that holds one archive.
 *
 * @remarks
 * Bytes that have been handed over, in either direction, may be kept by the receiver and are never
 * written to again by anyone. Core reports any failure that is not a `ZipError` as `IO_ERROR`.
 */
export interface Storage {
  /** Opens the committed bytes. Rejects with `NOT_FOUND` when nothing is stored. The caller closes the source. */
  open(options?: OpenOptions): Promise<Source>;
  /** Starts a write. Absent when the storage is read-only. */
  begin?(options: BeginOptions): Promise<Transaction>;
  /** `open` for the synchronous API. */
  openSync?(options?: OpenOptions): SyncSource;
  /** `begin` for the synchronous API. */
  beginSync?(options: BeginOptions): SyncTransaction;
  /** Whether `begin` accepts a `keep` above 0, which in-place edits need. */
  readonly canKeep?: boolean;
  /** Undoes what an interrupted write left behind, and says whether there was any. An editor calls it on opening. */
  recover?(): Promise<boolean>;
  /** The archive's neighbours, for split sets, as made by {@link defineVolumes}. */
  readonly volumes?: Volumes;
  /** A faster CRC-32 from the platform. */
  readonly crc32?: Crc32;
}

/** What a storage is told when it is opened or written. */
export interface OpenOptions {
  /** Ends any wait, as for a server or a rival writer. For a write, it aborts whenever the write is given up. */
  readonly signal?: AbortSignal;
  /** Takes what the storage has to say of something that did not stop it. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

/**
 * A snapshot of stored bytes. Later commits do not show in it, except that one which keeps the first
 * N bytes may disturb the bytes from N on. A storage that cannot keep a snapshot fails reads with
 * `SOURCE_CHANGED`: it never mixes two versions.
 */
export interface Source {
  /** The length in bytes. */
  readonly size: number;
  /** Identifies this state of the storage. It comes back as `BeginOptions.ifVersion`. */
  readonly version?: string;
  /** Whether each read is a request to a server. Core then does not sample it in many places. */
  readonly isRemote?: boolean;
  /**
   * Reads a range that lies within `size`. Calls may overlap in time. A short result means that the
   * data has ended, and core reports `TRUNCATED`. `until` is a hint that this reading will not go on past there.
   */
  read(offset: number, length: number, until?: number): Promise<Uint8Array>;
  /**
   * Fills `buffer` from `offset` on, and gives the number of bytes. Core reads this way, through a few buffers
   * that it reuses, wherever nothing keeps the bytes.
   */
  readInto?(offset: number, buffer: Uint8Array): Promise<number>;
  /**
   * Whether bytes that `read` serves may have been overwritten since `open`. Core asks after it has
   * loaded the directory, and starts again if so. Only a storage with `canKeep` needs it.
   */
  disturbed?(): Promise<boolean>;
  /** Releases the snapshot. A second call does nothing. */
  close(): Promise<void>;
}

/** Describes one write: keep the first `keep` bytes and replace the rest, all or nothing. */
export interface BeginOptions extends OpenOptions {
  /** How many committed bytes stay. It is 0 unless the storage has `canKeep`. */
  readonly keep: number;
  /**
   * The `version` of the source on which this write builds, or `null` when nothing was stored. If the
   * storage no longer is in that state, `begin` or `commit` rejects with `CONFLICT`. When it is
   * `undefined`, the write replaces whatever is there.
   */
  readonly ifVersion?: string | null;
}

/**
 * A write in progress. Core awaits each call before the next, and ends with `commit` or `abort`.
 * Until `commit`, `Storage.open` gives the old bytes.
 */
export interface Transaction {
  /** Appends bytes. If it has no use for them afterwards, see {@link borrowing}. */
  write(bytes: Uint8Array): Promise<void>;
  /**
   * Appends a range of a source, which may be any storage's, where that is faster than `read` and
   * `write`. A rewrite passes its large untouched entries this way, some tens of megabytes at a time.
   */
  copy?(source: Source, offset: number, length: number): Promise<void>;
  /**
   * Whether `copy` leaves this source's bytes to a server, and joins neighbouring ranges. Core then passes it even the
   * smallest entries of another archive, without reading them.
   */
  copiesOnServer?(source: Source): boolean;
  /**
   * Overwrites bytes that this transaction wrote. `offset` counts from the start of the archive, kept
   * bytes included. Without it, entries of unknown size get a data descriptor.
   */
  patch?(offset: number, bytes: Uint8Array): Promise<void>;
  /** Makes the new bytes the stored ones, atomically. If it rejects, the old ones stay, and core calls `abort`. */
  commit(): Promise<void>;
  /** Discards the write and releases everything. It does nothing after a commit or another abort. */
  abort(): Promise<void>;
}

/** A {@link Source} whose calls give no promises. */
export interface SyncSource extends Pick<Source, 'size' | 'version'> {
  /** As {@link Source.read}. */
  read(offset: number, length: number): Uint8Array;
  /** As {@link Source.readInto}. */
  readInto?(offset: number, buffer: Uint8Array): number;
  /** As {@link Source.disturbed}. */
  disturbed?(): boolean;
  /** As {@link Source.close}. */
  close(): void;
}

/** A {@link Transaction} whose calls give no promises. */
export interface SyncTransaction {
  /** As {@link Transaction.write}. */
  write(bytes: Uint8Array): void;
  /** As {@link Transaction.patch}. */
  patch?(offset: number, bytes: Uint8Array): void;
  /** As {@link Transaction.commit}. */
  commit(): void;
  /** As {@link Transaction.abort}. */
  abort(): void;
}

/** What {@link defineVolumes} makes. */
export interface Volumes extends VolumeAccess {
  /** Core's code for sets of volumes. */
  readonly sets: VolumeSets;
}

/** Names a volume, which counts from 0, given the archive's own name. */
export type VolumeName = (volume: number, archiveName: string) => string;

/** How to find an archive's volumes. */
export interface VolumeOptions {
  /** Names the volumes of a set that does not use the usual names. */
  readonly volumeName?: VolumeName;
  /** Reads an archive whose disk numbers are wrong as one volume. */
  readonly ignoreDiskNumbers?: boolean;
  /**
   * Asked when a volume of a standard set is needed and is not there. It is looked for again once this resolves;
   * `false` gives up. With this option, volumes need not all be present when the set is opened.
   */
  readonly onMissingVolume?: (missing: { readonly name: string; readonly volume: number }) => unknown;
}

/** Opaque outside core. */
export interface VolumeSets {
  /** Begins a set in place of one that is edited. It is absent where the storage itself says how to cut. @internal */
  rewrite?(
    like: { readonly size: number; readonly style: 'zip' | 'binary'; readonly volumeName?: VolumeName },
    options: BeginOptions,
  ): Promise<Transaction>;
  /** Opens the archive's bytes, be they whole or a binary set. @internal */
  open(openWhole: () => Promise<Source>, volumeName?: VolumeName): Promise<Source | JoinedSource>;
  /** Joins the standard set whose last volume is `last`. @internal */
  openSplit(count: number, last: Source, options: VolumeOptions): Promise<JoinedSource>;
  /** Begins an ordinary archive that removes the volumes of a set under its name, if `allowed`. @internal */
  replace?: (beginWhole: () => Promise<Transaction>, allowed: boolean) => Promise<Transaction>;
}

/** Volumes seen as one run of bytes. */
export interface JoinedSource extends Source {
  /** The position at which each volume starts. There may be gaps, which reads pass over. */
  readonly starts: readonly number[];
  /** Whether the volumes take turns, as in one drive, so that a read which goes back costs a swap. */
  readonly isSequential?: boolean;
  /** The total length of the volumes seen so far. */
  storedSize(): number;
  /** Names the volumes that a range touches, for error messages. */
  describe(start: number, end: number): string;
  /** The error for a set that stops too soon. */
  lacksNext(): Error;
}

/** Named byte sequences beside an archive. Core chooses the names and the boundaries. */
export interface VolumeAccess {
  /** The archive's own name among them, such as `backup.zip`. */
  readonly name: string;
  /** Opens one. Rejects with `NOT_FOUND` when there is none of that name. */
  open(name: string): Promise<Source>;
  /** The names of all neighbours. With it, a set may overwrite leftover volumes that no other archive claims. */
  list?(): Promise<readonly string[]>;
  /** Starts writing a set. Absent when the storage is read-only. */
  begin?(options?: OpenOptions): Promise<VolumeTransaction>;
}

/** A set of volumes being written. None of them appears before `commit`. */
export interface VolumeTransaction {
  /** Appends bytes to the current volume. */
  write(bytes: Uint8Array): Promise<void>;
  /** Overwrites bytes in the current volume or an earlier one. Volumes count from 0. */
  patch?(volume: number, offset: number, bytes: Uint8Array): Promise<void>;
  /** Ends the current volume and names it. The next write starts another. */
  endVolume(name: string): Promise<void>;
  /**
   * Publishes the ended volumes, which may be none, and removes those named in `stale`. For an edit, it rejects with
   * `CONFLICT` unless the volume `basis.name` still has `basis.version`. Core checks that just before, but not atomically.
   */
  commit(
    stale: readonly string[],
    basis?: { readonly name: string; readonly version: string },
  ): Promise<void>;
  /** Discards every volume of this transaction. */
  abort(): Promise<void>;
}
