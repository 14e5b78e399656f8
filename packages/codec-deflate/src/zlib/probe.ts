// Deflate gains in two ways, so the probe looks for both: uneven byte counts and repeats in the window.
// It gives up at the first sign of either, which for ordinary data is within the first segment.

const WINDOW = 32 * 1024;
const SEGMENT = 16 * 1024;
/** A chi-square per byte, above chance, at which Huffman codes start to gain about 0.2%. */
const MAX_SKEW = 0.02;
/** Repeats are sought only at bytes that are a multiple of this, so both copies are met at any distance. */
const ANCHOR = 32;
/** The share of repeated bytes that is given up. */
const MAX_REPEATED = 0.002;
const HASH_BITS = 13;

const counts = /* @__PURE__ */ new Int32Array(256);
const words = /* @__PURE__ */ new Int32Array(8192);
const positions = /* @__PURE__ */ new Int32Array(8192);

function isSkewed(bytes: Uint8Array, start: number, end: number): boolean {
  counts.fill(0);
  for (let at = start; at < end; at++) counts[bytes[at]]++;
  let squares = 0;
  for (let value = 0; value < 256; value++) squares += counts[value] * counts[value];
  const length = end - start;
  return (squares * 256) / length - length - 255 > MAX_SKEW * length;
}

/** Counts the anchors whose four bytes were last seen within the window. `bytes` starts at `origin`. */
function countRepeats(bytes: Uint8Array, origin: number): number {
  let repeats = 0;
  for (let at = 0, end = bytes.length - 3; at < end; at++) {
    if (bytes[at] & (ANCHOR - 1)) continue;
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    if (words[slot] === word && origin + at - positions[slot] <= WINDOW) repeats++;
    words[slot] = word;
    positions[slot] = origin + at;
  }
  return repeats;
}

/** Whether deflate would gain next to nothing on `bytes`, which hold at least 16 KiB and follow `history`. */
export function isIncompressible(bytes: Uint8Array, history?: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at += SEGMENT) {
    const end = Math.min(at + SEGMENT, bytes.length);
    if (isSkewed(bytes, end - SEGMENT, end)) return false;
  }
  positions.fill(-4 * WINDOW);
  if (history) countRepeats(history, -history.length);
  return countRepeats(bytes, 0) * ANCHOR <= bytes.length * MAX_REPEATED;
}
