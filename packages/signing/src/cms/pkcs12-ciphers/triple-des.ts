// Decrypts Triple DES (FIPS 46-3), which WebCrypto lacks. It sees only a few kilobytes, so it works on
// arrays of bits, as the standard does. The tables are the standard's, and count bits from 1.

type Bits = readonly number[];

// biome-ignore format: laid out as in the standard
const INITIAL = [
  58, 50, 42, 34, 26, 18, 10, 2, 60, 52, 44, 36, 28, 20, 12, 4,
  62, 54, 46, 38, 30, 22, 14, 6, 64, 56, 48, 40, 32, 24, 16, 8,
  57, 49, 41, 33, 25, 17, 9, 1, 59, 51, 43, 35, 27, 19, 11, 3,
  61, 53, 45, 37, 29, 21, 13, 5, 63, 55, 47, 39, 31, 23, 15, 7,
];
// biome-ignore format: laid out as in the standard
const KEY_CHOICE = [
  57, 49, 41, 33, 25, 17, 9, 1, 58, 50, 42, 34, 26, 18,
  10, 2, 59, 51, 43, 35, 27, 19, 11, 3, 60, 52, 44, 36,
  63, 55, 47, 39, 31, 23, 15, 7, 62, 54, 46, 38, 30, 22,
  14, 6, 61, 53, 45, 37, 29, 21, 13, 5, 28, 20, 12, 4,
];
// biome-ignore format: laid out as in the standard
const ROUND_KEY_CHOICE = [
  14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10,
  23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2,
  41, 52, 31, 37, 47, 55, 30, 40, 51, 45, 33, 48,
  44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
];
/** How far the halves of the key have been rotated by each round. */
const ROTATIONS = [1, 2, 4, 6, 8, 10, 12, 14, 15, 17, 19, 21, 23, 25, 27, 28];
// biome-ignore format: laid out as in the standard
const AFTER_BOXES = [
  16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10,
  2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4, 25,
];
/** The four rows of each substitution box, with a hexadecimal digit for each column. */
const BOXES = [
  ['e4d12fb83a6c5907', '0f74e2d1a6cb9538', '41e8d62bfc973a50', 'fc8249175b3ea06d'],
  ['f18e6b34972dc05a', '3d47f28ec01a69b5', '0e7ba4d158c6932f', 'd8a13f42b67c05e9'],
  ['a09e63f51dc7b428', 'd709346a285ecbf1', 'd6498f30b12c5ae7', '1ad069874fe3b52c'],
  ['7de3069a1285bc4f', 'd8b56f03472c1ae9', 'a690cb7df13e5284', '3f06a1d8945bc72e'],
  ['2c417ab6853fd0e9', 'eb2c47d150fa3986', '421bad78f9c5630e', 'b8c71e2d6f09a453'],
  ['c1af92680d34e75b', 'af427c9561de0b38', '9ef528c3704a1db6', '432c95fabe17608d'],
  ['4b2ef08d3c975a61', 'd0b7491ae35c2f86', '14bdc37eaf680592', '6bd814a7950fe23c'],
  ['d2846fb1a93e50c7', '1fd8a374c56b0e92', '7b419ce206adf358', '21e74a8dfc90356b'],
];

function bitsOf(bytes: Uint8Array): Bits {
  return Array.from({ length: 8 * bytes.length }, (_, at) => (bytes[at >> 3] >> (7 - (at & 7))) & 1);
}

function permute(bits: Bits, table: readonly number[]): Bits {
  return table.map((place) => bits[place - 1]);
}

function roundKeys(key: Uint8Array): Bits[] {
  const chosen = permute(bitsOf(key), KEY_CHOICE);
  return ROTATIONS.map((count) => {
    const rotated = chosen.map((_, at) => chosen[at - (at % 28) + ((at + count) % 28)]);
    return permute(rotated, ROUND_KEY_CHOICE);
  });
}

/** The standard's function f. Each box takes four bits of the half, and the neighbour on either side. */
function scramble(half: Bits, key: Bits): Bits {
  const output: number[] = [];
  for (const [box, rows] of BOXES.entries()) {
    let input = 0;
    for (let at = 0; at < 6; at++) input = 2 * input + (half[(4 * box + at - 1) & 31] ^ key[6 * box + at]);
    const value = Number.parseInt(rows[((input >> 4) & 2) | (input & 1)][(input >> 1) & 15], 16);
    output.push(value >> 3, (value >> 2) & 1, (value >> 1) & 1, value & 1);
  }
  return permute(output, AFTER_BOXES);
}

function sixteenRounds(bits: Bits, keys: readonly Bits[]): Bits {
  let left: Bits = bits.slice(0, 32);
  let right: Bits = bits.slice(32);
  for (const key of keys) [left, right] = [right, scramble(right, key).map((bit, at) => bit ^ left[at])];
  return [...right, ...left];
}

/** Takes a key of 24 bytes, and gives the function that decrypts a block of 8. */
export function tripleDes(key: Uint8Array): (block: Uint8Array) => Uint8Array {
  const [first, second, third] = [0, 8, 16].map((at) => roundKeys(key.subarray(at, at + 8)));
  // Keys in reverse order decrypt. Between two passes, the final and the initial permutation cancel out.
  const passes = [third.reverse(), second, first.reverse()];
  return (block) => {
    const bits = passes.reduce(sixteenRounds, permute(bitsOf(block), INITIAL));
    const plain = new Uint8Array(8);
    for (const [at, place] of INITIAL.entries())
      plain[(place - 1) >> 3] |= bits[at] << (7 - ((place - 1) & 7));
    return plain;
  };
}
