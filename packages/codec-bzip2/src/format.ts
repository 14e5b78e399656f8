// A stream is "BZh", a level digit, blocks, an end mark and a CRC. Nothing after the digit is aligned
// to bytes. A block holds "packed" bytes: the content with each run cut to four bytes and a count.

/** "BZh". */
export const SIGNATURE = 0x425a68;
export const DIGIT_ZERO = 0x30;
/** The 48 bits that start a block. */
export const BLOCK_MARK = 0x314159265359;
/** The 48 bits that follow a stream's last block. */
export const END_MARK = 0x177245385090;
export const MARK_BITS = 48;
export const MAX_LEVEL = 9;
/** A block holds this many packed bytes for each level. */
export const LEVEL_BYTES = 100_000;
/** After this many equal bytes comes the count of further ones. */
export const RUN_START = 4;

/** The length of the run after one more byte. It has no branch, which text would keep mispredicting. */
export function extendRun(run: number, previous: number, byte: number): number {
  return (run & (((byte ^ previous) - 1) >> 31)) + 1;
}
