import type { Storage } from '../plugins/storage.js';
import type { EntryInput } from './input.js';
import type { AddOptions } from './options.js';

/** The writing side of a {@link ZipWriter} or {@link ZipEditor}. */
export interface ZipTarget {
  /** Where the archive goes; `undefined` for a stream. */
  readonly storage: Storage | undefined;
  /** Adds an entry. A directory takes no input. */
  add(name: string, input?: EntryInput, options?: AddOptions): Promise<void>;
  /** Adds an entry whose content is written to the stream. Closing the stream ends the entry. */
  writable(name: string, options?: AddOptions): WritableStream<Uint8Array>;
}
