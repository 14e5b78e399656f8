import type { OpenOptions, Storage } from '../plugins/storage.js';
import type { ReaderOptions } from '../reader/open.js';

/** A file that someone has put among the layers. It is only ever read. */
export interface LayerFile {
  /** Identifies the file for good: commits record it, and errors name it. */
  readonly path: string;
  /** Its bytes. A source's `version`, if it has one, must change whenever they do. */
  readonly storage: Storage;
}

/** A file that stands for one entry. A reader keeps its source for long, so that should hold no handle. */
export interface EntryFile extends LayerFile {
  /** The entry's name. */
  readonly name: string;
  /** Whether the file is a ZIP archive around the entry, rather than the content itself. */
  readonly zipped: boolean;
  /** When the file was last modified. */
  readonly mtime: Date;
  /** The file's Unix permission bits. */
  readonly mode: number;
}

/** The files that lie among the layers at one moment. In both lists, later ones win. */
export interface LayerListing {
  /** Archives that lie over the base and under the changes. */
  readonly patches: readonly LayerFile[];
  /** Files that lie over the changes, until a commit supersedes them. */
  readonly files: readonly EntryFile[];
  /** Stays the same for as long as the files keep their times. A copy that resets those changes it. */
  readonly epoch?: number;
}

/** What {@link layered} merges. */
export interface Layers {
  /** The archive at the bottom. It is only ever read. */
  readonly base: Storage;
  /** Where commits go, as a patch archive. It may hold nothing yet. */
  readonly changes: Storage;
  /** Called on each opening, and before each commit. */
  list(purpose: 'open' | 'commit', options?: OpenOptions): Promise<LayerListing>;
}

/** How the layers are opened: `encoding` to match names, `codecs` for a patch whose manifest is compressed. */
export type LayerOptions = Pick<ReaderOptions, 'encoding' | 'codecs' | 'limits'>;
