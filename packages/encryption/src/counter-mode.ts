const BLOCK = 16;
/** The keystream is made this many bytes at a time, so that it is still in the cache when it is used. */
const STEP = 32 * 1024;

/** Shared by all entries: it is filled and encrypted without a pause between. */
let counters: DataView | undefined;

function counterBlocks(first: number, count: number): Uint8Array {
  counters ??= new DataView(new ArrayBuffer(STEP + BLOCK));
  const view = counters;
  let low = first | 0;
  let high = Math.floor(first / 2 ** 32);
  for (let at = 0, end = count * BLOCK; at < end; at += BLOCK) {
    view.setInt32(at, low, true);
    view.setInt32(at + 4, high, true);
    low = (low + 1) | 0;
    if (low === 0) high++;
  }
  return new Uint8Array(view.buffer, 0, count * BLOCK);
}

/** A `DataView` reads words at any alignment, and as fast as a typed array. */
function xorInto(target: DataView, mask: DataView): void {
  const length = target.byteLength;
  let at = 0;
  for (const end = length - BLOCK; at <= end; at += BLOCK) {
    target.setInt32(at, target.getInt32(at, true) ^ mask.getInt32(at, true), true);
    target.setInt32(at + 4, target.getInt32(at + 4, true) ^ mask.getInt32(at + 4, true), true);
    target.setInt32(at + 8, target.getInt32(at + 8, true) ^ mask.getInt32(at + 8, true), true);
    target.setInt32(at + 12, target.getInt32(at + 12, true) ^ mask.getInt32(at + 12, true), true);
  }
  for (; at < length; at++) target.setUint8(at, target.getUint8(at) ^ mask.getUint8(at));
}

/**
 * Encrypts or decrypts `chunk`, which lies at `position` in its entry, into a new buffer. WinZip's
 * counter starts at 1 and is little-endian, so no platform's CTR mode fits.
 */
export function applyKeystream(
  encryptBlocks: (blocks: Uint8Array) => Uint8Array,
  chunk: Uint8Array,
  position: number,
): Uint8Array {
  const output = new Uint8Array(chunk);
  const skip = position % BLOCK;
  for (let at = 0; at < output.length; at += STEP) {
    const length = Math.min(STEP, output.length - at);
    const first = (position + at - skip) / BLOCK + 1;
    const keystream = encryptBlocks(counterBlocks(first, Math.ceil((skip + length) / BLOCK)));
    xorInto(
      new DataView(output.buffer, at, length),
      new DataView(keystream.buffer, keystream.byteOffset + skip, length),
    );
  }
  return output;
}
