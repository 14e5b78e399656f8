/** The byte values that occur in `column`, in ascending order. */
export function usedBytes(column: Uint8Array): number[] {
  const seen = new Uint8Array(256);
  markSeen(column, seen);
  const used: number[] = [];
  for (let byte = 0; byte < 256; byte++) if (seen[byte]) used.push(byte);
  return used;
}

function markSeen(column: Uint8Array, seen: Uint8Array): void {
  for (let at = 0; at < column.length; at++) seen[column[at]] = 1;
}

/** Moves `byte` to the front and returns its old rank. The list is searched and shifted four bytes a word. */
function promote(list: Int32Array, byte: number): number {
  const pattern = Math.imul(byte, 0x01010101);
  let carry = byte;
  for (let index = 0; ; index++) {
    const word = list[index];
    const difference = word ^ pattern;
    const hits = (difference - 0x01010101) & ~difference & 0x80808080;
    const shifted = (word << 8) | carry;
    if (hits !== 0) {
      const upToHit = hits ^ (hits - 1);
      list[index] = (shifted & upToHit) | (word & ~upToHit);
      return 4 * index + 3 - (Math.clz32(upToHit) >> 3);
    }
    list[index] = shifted;
    carry = word >>> 24;
  }
}

function writeRanks(column: Uint8Array, list: Int32Array, symbols: Uint16Array): number {
  let count = 0;
  let front = list[0] & 0xff;
  for (let at = 0; at < column.length; ) {
    const start = at;
    while (at < column.length && column[at] === front) at++;
    for (let run = at - start; run > 0; run = (run - 1) >> 1) symbols[count++] = (run - 1) & 1;
    if (at < column.length) {
      front = column[at++];
      symbols[count++] = promote(list, front) + 1;
    }
  }
  return count;
}

/**
 * Turns bytes into symbols: 0 and 1 are the digits of a run of the front byte, in bijective base 2;
 * any other rank is stored plus one; the highest symbol ends the block.
 */
export function moveToFront(column: Uint8Array, used: readonly number[]): Uint16Array {
  const list = new Int32Array(64);
  for (let rank = 0; rank < used.length; rank++) list[rank >> 2] |= used[rank] << (8 * (rank & 3));
  const symbols = new Uint16Array(column.length + 1);
  const count = writeRanks(column, list, symbols);
  symbols[count] = used.length + 1;
  return symbols.subarray(0, count + 1);
}
