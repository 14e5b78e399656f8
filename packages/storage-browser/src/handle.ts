// These are spelled out so that the declarations also compile in a project that lacks the DOM's types.

/** The part of a `FileSystemFileHandle` that {@link browserFile} uses. */
export interface BrowserFileHandle {
  /** The file's name, without a folder. */
  readonly name: string;
  /** Gives the file as it is now. */
  getFile(): Promise<Blob & { readonly lastModified: number }>;
  /** Starts a temporary file, which replaces this one when it is closed. */
  createWritable(options: { keepExistingData: boolean }): Promise<BrowserFileWriter>;
}

/** The part of a `FileSystemWritableFileStream` that {@link browserFile} uses. */
export interface BrowserFileWriter {
  /** Writes bytes at a position. */
  write(chunk: { type: 'write'; position: number; data: Uint8Array<ArrayBuffer> }): Promise<void>;
  /** Cuts the temporary file to a length. */
  truncate(size: number): Promise<void>;
  /** Puts the temporary file in the file's place. */
  close(): Promise<void>;
  /** Discards the temporary file. */
  abort(): Promise<void>;
}
