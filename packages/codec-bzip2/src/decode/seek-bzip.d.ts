// The part of seek-bzip 2.0.0 that we use. It is not its public API, so the version is pinned.
// embed.mjs writes the JavaScript.
export interface BlockState {
  reader: { read(count: number): number; pi(): string };
  /** The most packed bytes that the block may hold. */
  dbufSize: number;
  streamCRC: number;
  targetBlockCRC: number;
  /** For each row of the sorted block: the next row times 256, plus a byte. */
  dbuf: Uint32Array;
  /** The first row. */
  writePos: number;
  /** The number of rows. */
  writeCount: number;
}

declare const Bunzip: { prototype: { _get_next_block(this: Partial<BlockState>): boolean } };
export default Bunzip;
