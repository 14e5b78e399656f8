// Writes streams that the format allows and no encoder makes: random codes of up to 15 bits, codes of one
// symbol, empty blocks, and every length and distance. Now and then one breaks a rule on purpose.

const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const FIXED = Array.from({ length: 288 }, (_, at) => (at < 144 ? 8 : at < 256 ? 9 : at < 280 ? 7 : 8));

export class Bits {
  bytes = [];
  #used = 8;

  put(value, count) {
    for (let bit = 0; bit < count; bit++, this.#used++) {
      if (this.#used === 8) {
        this.bytes.push(0);
        this.#used = 0;
      }
      this.bytes[this.bytes.length - 1] |= ((value >> bit) & 1) << this.#used;
    }
  }

  align() {
    this.#used = 8;
  }

  /** A function that writes a symbol in the code with these lengths. */
  coder(lengths) {
    const next = new Array(17).fill(0);
    for (const length of lengths) if (length) next[length + 1]++;
    for (let length = 1; length < 16; length++) next[length] = (next[length] + next[length - 1]) * 2;
    const codes = lengths.map((length) => length && next[length]++);
    return (symbol) => {
      for (let bit = lengths[symbol] - 1; bit >= 0; bit--) this.put(codes[symbol] >> bit, 1);
    };
  }

  fixedCoders() {
    return [this.coder(FIXED), this.coder(new Array(32).fill(5))];
  }
}

/** The lengths of a complete code for `used`, among `count` symbols. A lone symbol gets one bit. */
function randomLengths(random, count, used, limit) {
  const depths = [1, 1];
  const deep = random.below(2);
  while (depths.length < used.length) {
    let at = deep && random.below(4) ? depths.length - 1 : random.below(depths.length);
    while (depths[at] === limit) at = (at + 1) % depths.length;
    depths.push(++depths[at]);
  }
  const lengths = new Array(count).fill(0);
  for (const symbol of used) [lengths[symbol]] = depths.splice(random.below(depths.length), 1);
  return lengths;
}

function someOf(random, count, tries, ...needed) {
  return [...new Set([...needed, ...Array.from({ length: tries }, () => random.below(count))])];
}

function writeLengths(bits, random, lengths) {
  const items = [];
  for (let at = 0; at < lengths.length; ) {
    let run = 1;
    while (run < 138 && lengths[at + run] === lengths[at]) run++;
    if (run < 3 || !random.below(8)) run = 1;
    if (run > 1 && lengths[at] === lengths[at - 1] && (lengths[at] || random.below(2))) {
      run = Math.min(run, 6);
      items.push([16, run - 3, 2]);
    } else if (run > 1 && !lengths[at]) items.push(run > 10 ? [18, run - 11, 7] : [17, run - 3, 3]);
    else {
      run = 1;
      items.push([lengths[at], 0, 0]);
    }
    at += run;
  }
  const header = randomLengths(random, 19, someOf(random, 19, 3, ...items.map(([symbol]) => symbol)), 7);
  bits.put(15, 4);
  for (const symbol of HEADER_ORDER) bits.put(header[symbol], 3);
  const write = bits.coder(header);
  for (const [symbol, extra, count] of items) {
    write(symbol);
    bits.put(extra, count);
  }
}

/** Writes a coded block after its first bit, and returns a length that the output has at least. */
function writeCoded(bits, random, known) {
  const dynamic = random.below(4) > 0;
  const spare = random.below(30) ? 0 : 2;
  const counts = [286 + spare, 30 + spare];
  const literals = someOf(random, counts[0], random.sized(10), 256);
  const distances = someOf(random, counts[1], random.sized(7));
  bits.put(dynamic ? 2 : 1, 2);
  let coders;
  if (dynamic) {
    const lengths = [literals, distances].map((used, at) => randomLengths(random, counts[at], used, 15));
    bits.put(counts[0] - 257, 5);
    bits.put(counts[1] - 1, 5);
    writeLengths(bits, random, lengths.flat());
    coders = lengths.map((each) => bits.coder(each));
  } else coders = bits.fixedCoders();

  for (let left = random.sized(10); left > 0; left--) {
    const symbol = random.pick(literals);
    const far = symbol > 256 && distances.length > 0 ? random.pick(distances) : undefined;
    const farBits = Math.max((far >> 1) - 1, 0);
    if (symbol < 256) {
      coders[0](symbol);
      known++;
    } else if (far !== undefined && (4 << farBits <= known || !random.below(2000))) {
      const lengthBits = symbol < 265 || symbol > 284 ? 0 : (symbol - 261) >> 2;
      coders[0](symbol);
      bits.put(random.below(32), lengthBits);
      coders[1](far);
      bits.put(random.below(1 << 14), farBits);
      known += 3 << lengthBits;
    }
  }
  coders[0](256);
  return known;
}

export function randomStream(random) {
  const bits = new Bits();
  for (let left = random.sized(3), known = 0; left >= 0; left--) {
    bits.put(left === 0, 1);
    if (random.below(5)) {
      known = writeCoded(bits, random, known);
      continue;
    }
    const length = random.sized(random.below(20) ? 8 : 16);
    bits.put(0, 2);
    bits.align();
    bits.put(length | (~length << 16), 32);
    for (let at = 0; at < length; at++) bits.bytes.push(random.below(256));
    known += length;
  }
  return Uint8Array.from(bits.bytes);
}
