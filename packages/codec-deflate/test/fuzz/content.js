// Content that is made of stretches, each of a kind that strains another part of an encoder.

const STRETCHES = [
  function noise(bytes, at, end, random) {
    const alphabet = 1 + random.sized(8);
    for (; at < end; at++) bytes[at] = 255 - random.below(alphabet);
  },
  function run(bytes, at, end, random) {
    bytes.fill(random.pick([0, random.below(256)]), at, end);
  },
  function repeat(bytes, at, end, random) {
    const distance = random.pick([1 + random.sized(15), 32_766 + random.below(5)]);
    for (; at < end; at++) bytes[at] = at < distance ? random.below(256) : bytes[at - distance];
  },
  function phrases(bytes, at, end, random) {
    while (at < end) {
      const from = at - 1 - random.sized(15);
      const length = from < 0 ? 0 : Math.min(2 + random.sized(5), end - at - 1);
      bytes.copyWithin(at, from, from + length);
      at += length;
      bytes[at++] = random.below(256);
    }
  },
  // So few words crowd the hash chains.
  function words(bytes, at, end, random) {
    const word = () => Uint8Array.from({ length: 1 + random.below(8) }, () => random.below(256));
    const choices = Array.from({ length: 2 + random.below(6) }, word);
    while (at < end) {
      const chosen = random.pick(choices).subarray(0, end - at);
      bytes.set(chosen, at);
      at += chosen.length;
    }
  },
  // Each byte is half as likely as the one before, which gives the longest codes.
  function skewed(bytes, at, end, random) {
    for (; at < end; at++) bytes[at] = 7 * Math.clz32(random.below(2 ** 32));
  },
];

export function randomContent(random, length) {
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; ) {
    const end = Math.min(at + 1 + random.sized(17), length);
    random.pick(STRETCHES)(bytes, at, end, random);
    at = end;
  }
  return bytes;
}
