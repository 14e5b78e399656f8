/** How far an operation has come. */
export interface Progress {
  /** The name of the entry in hand. */
  readonly entry: string;
  /** Bytes of content handled so far by the whole operation. */
  readonly bytes: number;
  /** Bytes of content in the whole operation, when that is known. */
  readonly totalBytes: number | undefined;
  /** Entries that are done, in an operation on many. */
  readonly entries?: number;
  /** Entries in the whole operation, when that is known. */
  readonly totalEntries?: number;
  /** The volume being written, from 0, in a set of volumes. */
  readonly volume?: number;
}

/** What every long operation takes. */
export interface OperationOptions {
  /** Stops the operation, which rejects with the signal's reason and releases what it holds. */
  readonly signal?: AbortSignal;
  /** Called as content is handled. */
  readonly onProgress?: (progress: Progress) => void;
}
