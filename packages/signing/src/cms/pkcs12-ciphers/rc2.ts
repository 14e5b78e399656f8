// Decrypts RC2 (RFC 2268), which WebCrypto lacks.

/** The RFC's PITABLE, with two hexadecimal digits for each byte. */
const TABLE =
  'd978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2' +
  '179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82' +
  '54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626' +
  '6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7' +
  '08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec' +
  'c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731' +
  '2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9' +
  '0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad';
const ROTATIONS = [1, 2, 3, 5];

function substitute(byte: number): number {
  return Number.parseInt(TABLE.slice(2 * byte, 2 * byte + 2), 16);
}

function wordsOf(bytes: Uint8Array): Uint16Array {
  return Uint16Array.from({ length: bytes.length / 2 }, (_, at) => bytes[2 * at] | (bytes[2 * at + 1] << 8));
}

/** Section 2, for a key whose bits are all effective. */
function expand(key: Uint8Array): Uint16Array {
  const { length } = key;
  const bytes = new Uint8Array(128);
  bytes.set(key);
  for (let at = length; at < 128; at++) bytes[at] = substitute((bytes[at - 1] + bytes[at - length]) & 255);
  bytes[128 - length] = substitute(bytes[128 - length]);
  for (let at = 127 - length; at >= 0; at--) bytes[at] = substitute(bytes[at + 1] ^ bytes[at + length]);
  return wordsOf(bytes);
}

/** Gives the function that decrypts a block of 8 bytes (section 4). */
export function rc2(key: Uint8Array): (block: Uint8Array) => Uint8Array {
  const keys = expand(key);
  return (block) => {
    const words = wordsOf(block);
    const before = (at: number, count: number): number => words[(at - count) & 3];
    for (let round = 15; round >= 0; round--) {
      for (let at = 3; at >= 0; at--) {
        const rotated = (words[at] >> ROTATIONS[at]) | (words[at] << (16 - ROTATIONS[at]));
        const mixed = (before(at, 1) & before(at, 2)) + (~before(at, 1) & before(at, 3));
        words[at] = rotated - keys[4 * round + at] - mixed;
      }
      // The two rounds of mashing.
      if (round !== 11 && round !== 5) continue;
      for (let at = 3; at >= 0; at--) words[at] -= keys[before(at, 1) & 63];
    }
    return block.map((_, at) => words[at >> 1] >> (8 * (at & 1)));
  };
}
