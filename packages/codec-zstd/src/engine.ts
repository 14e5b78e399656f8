/** The most content in one block. */
export const BLOCK_SIZE = 1 << 17;

/** One frame on its way through libzstd, in either direction. */
export interface Coder {
  /** Takes at most one block, and gives the output that is ready. `last` ends the frame. */
  push(bytes: Uint8Array, last: boolean): Uint8Array[] | Promise<Uint8Array[]>;
  /** Frees the native memory. */
  close(): void;
}

/** A build of libzstd. Levels are on its own scale. */
export interface Engine {
  /** The largest window that it decodes. */
  readonly maxWindow: number;
  encoder(level: number): Coder;
  decoder(): Coder;
  /** A whole frame at once. Knowing the size lets libzstd set up far smaller tables. */
  encode(bytes: Uint8Array, level: number): Uint8Array | Promise<Uint8Array>;
}
