/** Continues the CRC-32 `previous` (0 at the start) over `bytes`. The result is unsigned. */
export type Crc32 = (bytes: Uint8Array, previous: number) => number;

/** What a codec is told about the entry that it compresses. */
export interface CompressContext {
  /** 0 to 9, or `undefined` for the codec's default. A codec maps it onto its own scale. */
  readonly level?: number;
  /** The caller's `codecOptions` for this entry. */
  readonly options?: Readonly<Record<string, unknown>>;
  /** The length of the input, when it is known. */
  readonly size?: number;
  /** The most threads to keep busy; `undefined` leaves it to the codec. The output must not depend on it. */
  readonly threads?: number;
  /**
   * Given only to a codec that `cutsChunks`. After each `size` bytes of input it must forget what came before, end its output
   * with a sync flush and a full flush, and tell how long all its output is by then.
   */
  readonly chunks?: { readonly size: number; onEnd(offset: number): void };
  /** Present under `reproducible`. Call it with the reason if the same input may give other bytes elsewhere. */
  readonly onIrreproducible?: (reason: string) => void;
  /** When it aborts, stop and throw its reason. */
  readonly signal?: AbortSignal;
}

/** What a codec is told about the entry that it decompresses. */
export interface DecompressContext {
  /** The declared length of the output, when it is known. It comes from the archive, so it may be a lie. */
  readonly size?: number;
  /** The entry's method id, which tells a codec's `aliases` apart. */
  readonly method?: number;
  /** The entry's general purpose flags. */
  readonly flags?: number;
  /** The most bytes to allocate for a window or dictionary. Past it, throw `LIMIT_EXCEEDED`. */
  readonly maxMemory?: number;
  /** The most threads to keep busy; `undefined` leaves it to the codec. */
  readonly threads?: number;
  /**
   * Gives the memory for one chunk of output, which is faster than a new array. A codec need not use it. One that does
   * puts the chunk out whole, and never looks at it again.
   */
  readonly allocate?: (length: number) => Uint8Array;
  /** When it aborts, stop and throw its reason. */
  readonly signal?: AbortSignal;
}

/** Inflates parts of a deflate stream that share no history. */
export interface PartInflater {
  /** Readies the threads for so many bytes of content, and says how many there are. */
  prepare(size: number, context: DecompressContext): number;
  /**
   * Gives the content of a part of up to 1 MiB, and is done with `bytes` when it returns. It gives `undefined` unless the
   * part stands alone, and ends the stream if it `isLast` and otherwise exactly between two blocks.
   */
  inflate(
    bytes: Uint8Array,
    context: DecompressContext & { readonly size: number },
    isLast: boolean,
  ): Uint8Array | undefined | Promise<Uint8Array | undefined>;
}

/** What `defineSeeking` makes. */
export interface Seeking {
  /** Gives nothing where the codec cannot take parts. */
  inflater(): PartInflater | undefined;
}

/**
 * A compression method.
 *
 * @remarks
 * Chunks may have any length. A chunk that has been handed over, in either direction, may be kept
 * by the receiver and is never written to again by anyone, unless the call is {@link borrowing}. One codec serves many entries at once,
 * so state belongs in the call. When the consumer stops early, release everything and end the
 * input's iterator; an error from the input passes through unchanged.
 *
 * Throw on damaged or truncated data: core reports anything that is not a `ZipError` as `BAD_DATA`.
 * Core checks size and CRC, and stops pulling once the output passes the declared size, so keep
 * each output chunk to a few megabytes. Compressing must not grow data by more than a seventh plus
 * 1 KiB: size prediction and the choice of Zip64 rest on that.
 */
export interface Codec {
  /** The method id in the headers. */
  readonly method: number;
  /** The name by which callers choose the method, in lower case. */
  readonly name: string;
  /** Other ids under which the same format is found when reading. */
  readonly aliases?: readonly number[];
  /** The "version needed to extract" of entries written with this method. Default: 20. */
  readonly versionNeeded?: number;
  /**
   * Promises that `decompress`, when it is not told the `size`, pulls a chunk only when it cannot go on
   * without one, and returns at the end mark of the data. A forward-only reader then trusts that end
   * above any look-alike record.
   */
  readonly stopsAtEnd?: boolean;
  /** A faster CRC-32 from the platform. Core uses it for all entries. */
  readonly crc32?: Crc32;
  /** Promises that a deflate codec honours `context.chunks`, and so can write seekable entries. */
  readonly cutsChunks?: boolean;
  /** Lets a deflate codec read seekable entries by their index. It comes from `defineSeeking`. */
  readonly seeking?: Seeking;
  /** Absent when the codec only reads. */
  compress?(input: AsyncIterable<Uint8Array>, context: CompressContext): AsyncIterable<Uint8Array>;
  /** Absent when the codec only writes. */
  decompress?(input: AsyncIterable<Uint8Array>, context: DecompressContext): AsyncIterable<Uint8Array>;
  /** A faster form of `compress`, used for inputs of up to 1 MiB. */
  compressBytes?(input: Uint8Array, context: CompressContext): Uint8Array | Promise<Uint8Array>;
  /**
   * A faster form of `decompress`, used when input and declared size are each at most 1 MiB.
   * It must throw rather than produce much more than `context.size`. The result goes to the caller,
   * so it is from `context.allocate`, or shares its buffer with nothing else.
   */
  decompressBytes?(
    input: Uint8Array,
    context: DecompressContext & { readonly size: number },
  ): Uint8Array | Promise<Uint8Array>;
  /** `compress` for the synchronous API, with the same output. A small input comes as an array of one chunk. */
  compressSync?(input: Iterable<Uint8Array>, context: CompressContext): Iterable<Uint8Array>;
  /** `decompress` for the synchronous API. */
  decompressSync?(input: Iterable<Uint8Array>, context: DecompressContext): Iterable<Uint8Array>;
  /** Bits 1 and 2 of the general purpose flags, whose meaning depends on the method. */
  flags?(context: CompressContext): number;
}
