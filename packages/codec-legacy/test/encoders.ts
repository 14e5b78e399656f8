// No tool of today writes these methods, so the tests have plain encoders. 7-Zip and unzip vouch for
// those of shrink and implode.

class BitWriter {
  private readonly bytes: number[] = [];
  private length = 0;

  put(value: number, count: number): void {
    for (let bit = 0; bit < count; bit++, this.length++) {
      this.bytes[this.length >> 3] |= ((value >> bit) & 1) << (this.length & 7);
    }
  }

  finish(): Uint8Array {
    return Uint8Array.from(this.bytes);
  }
}

/** Frees the leaves when the table is full, as PKZIP does, and also after every `clearEvery` codes. */
export function shrunk(content: Uint8Array, clearEvery = Infinity): Uint8Array {
  const bits = new BitWriter();
  /** By prefix * 256 + byte. */
  let codes = new Map<number, number>();
  let free = Array.from({ length: 8192 - 257 }, (_, index) => 8191 - index);
  let width = 9;
  let current = content[0];
  for (let at = 1, count = 1; at <= content.length; at++) {
    const key = current * 256 + content[at];
    if (codes.has(key)) {
      current = codes.get(key);
      continue;
    }
    while (current >> width)
      for (const [code, size] of [
        [256, width],
        [1, width++],
      ])
        bits.put(code, size);
    bits.put(current, width);
    if (at < content.length && (free.length === 0 || count++ % clearEvery === 0)) {
      for (const code of [256, 2]) bits.put(code, width);
      const prefixes = new Set(Array.from(codes.keys(), (other) => other >> 8));
      const leaves = [...codes.values()].filter((code) => !prefixes.has(code));
      codes = new Map([...codes].filter(([, code]) => prefixes.has(code)));
      free = [...free, ...leaves].sort((a, b) => b - a);
    }
    if (free.length > 0) codes.set(key, free.pop());
    current = content[at];
  }
  return bits.finish();
}

/** Literals, and matches as [distance, length]. A run of zeros at the start is a match before the start. */
function* symbolsOf(content: Uint8Array, window: number, longest: number) {
  const seen = new Map<number, number>([[0, -window]]);
  for (let at = 0; at < content.length; ) {
    const key = content[at] | (content[at + 1] << 8) | (content[at + 2] << 16);
    const distance = at - (seen.get(key) ?? -Infinity);
    seen.set(key, at);
    let length = 0;
    while (
      distance <= window &&
      length < longest &&
      content[at + length] === (content[at + length - distance] ?? 0)
    )
      length++;
    yield length > 3 ? [distance, length] : content[at];
    at += length > 3 ? length : 1;
  }
}

export function reduced(content: Uint8Array, method: number): Uint8Array {
  const lengthBits = 9 - method;
  const long = 2 ** lengthBits - 1;
  const bytes = [...symbolsOf(content, 256 << (method - 1), long + 258)].flatMap((symbol) => {
    if (typeof symbol === 'number') return symbol === 144 ? [144, 0] : [symbol];
    const [distance, length] = [symbol[0] - 1, symbol[1] - 3];
    const fields = ((distance >> 8) << lengthBits) | Math.min(length, long);
    return [144, fields, ...(length >= long ? [length - long] : []), distance & 255];
  });
  // Sets of every size from 0 to 32.
  const sets = Array.from({ length: 256 }, (): number[] => []);
  for (const [at, byte] of bytes.entries()) {
    const last = bytes[at - 1] ?? 0;
    if (sets[last].length < last % 33 && !sets[last].includes(byte)) sets[last].push(byte);
  }
  const bits = new BitWriter();
  for (const set of sets.toReversed()) {
    bits.put(set.length, 6);
    for (const byte of set) bits.put(byte, 8);
  }
  for (const [at, byte] of bytes.entries()) {
    const set = sets[bytes[at - 1] ?? 0];
    if (set.length > 0) bits.put(+!set.includes(byte), 1);
    if (set.includes(byte)) bits.put(set.indexOf(byte), (set.length - 1).toString(2).length);
    else bits.put(byte, 8);
  }
  return bits.finish();
}

/** Writes a tree of [bit length, symbols] runs, and gives the writer of its symbols, as APPNOTE 5.3.8 builds it. */
function putTree(bits: BitWriter, runs: number[][]) {
  bits.put(runs.length - 1, 8);
  for (const [length, count] of runs) bits.put((count - 1) * 16 + length - 1, 8);
  const lengths = runs.flatMap(([length, count]) => Array(count).fill(length));
  const codes = [];
  let code = 0;
  for (const symbol of [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b]).reverse()) {
    codes[symbol] = code;
    code += 1 << (16 - lengths[symbol]);
  }
  return (symbol: number) => {
    for (let bit = 0; bit < lengths[symbol]; bit++) bits.put(codes[symbol] >> (15 - bit), 1);
  };
}

export function imploded(content: Uint8Array, flags: number): Uint8Array {
  const bits = new BitWriter();
  const lowBits = flags & 2 ? 7 : 6;
  const shortest = flags & 4 ? 3 : 2;
  const literalRuns = [9, 9, 7, 7, 8, 8, 7, 7, 9, 9, 9, 9, 9, 9, 8, 8].map((length) => [length, 16]);
  const putLiteral = flags & 4 ? putTree(bits, literalRuns) : (byte: number) => bits.put(byte, 8);
  // Codes from 1 to 16 bits long, with the longest first.
  const steep = [
    [16, 16],
    [16, 16],
    [16, 8],
    [15, 12],
    ...Array.from({ length: 9 }, (_, index) => [9 - index, 1]),
    [11, 1],
    [12, 2],
  ];
  const putLength = putTree(bits, steep);
  const putDistance = putTree(
    bits,
    [7, 5, 6, 7].map((length) => [length, 16]),
  );
  for (const symbol of symbolsOf(content, 64 << lowBits, shortest + 63 + 255)) {
    bits.put(+(typeof symbol === 'number'), 1);
    if (typeof symbol === 'number') {
      putLiteral(symbol);
      continue;
    }
    const [distance, length] = [symbol[0] - 1, symbol[1] - shortest];
    bits.put(distance, lowBits);
    putDistance(distance >> lowBits);
    putLength(Math.min(length, 63));
    if (length >= 63) bits.put(length - 63, 8);
  }
  return bits.finish();
}
