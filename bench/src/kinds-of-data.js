// Seeded samples of the kinds of data that people zip, for comparing compressed sizes.
import { createCipheriv, createHash } from 'node:crypto';

/** Choices that depend only on a seed. */
class Dice {
  #cipher;
  #numbers = Buffer.alloc(0);
  #at = 0;

  constructor(seed) {
    const key = createHash('sha256').update(String(seed)).digest();
    this.#cipher = createCipheriv('aes-256-ctr', key, Buffer.alloc(16));
  }

  bytes(length) {
    return this.#cipher.update(Buffer.alloc(length));
  }

  /** From 0 up to, but not including, 1. */
  fraction() {
    if (this.#at === this.#numbers.length) [this.#numbers, this.#at] = [this.bytes(4096), 0];
    this.#at += 4;
    return this.#numbers.readUInt32LE(this.#at - 4) / 2 ** 32;
  }

  below(limit) {
    return Math.floor(this.fraction() * limit);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }
}

const times = (count, make) => Array.from({ length: count }, make);
const clock = (second) => new Date(Date.UTC(2024, 5, 1, 0, 0, second)).toISOString();

function number(write, size, value) {
  const bytes = Buffer.alloc(size);
  bytes[write](value);
  return bytes;
}

// A kind takes the dice, and gives the function that makes its record of each number.
const ORDINARY = {
  'JSON log': (dice) => (index) => {
    const request = dice.bytes(12).toString('hex');
    const route = `/${dice.pick(['users', 'orders', 'search', 'cart'])}/${dice.below(3000)}`;
    return `${JSON.stringify({ at: clock(index), request, route, status: dice.pick([200, 200, 200, 404]) })}\n`;
  },
  measurements: (dice) => (index) =>
    `${clock(index)},${(15 + Math.cos(index / 700) + dice.fraction() / 4).toFixed(2)},${990 + dice.below(4)}\n`,
  'decimal numbers': (dice) => () => `${times(8, () => dice.fraction() * 4 - 2)}\n`,
  'sparse flags': (dice) => () => `${times(160, () => Number(dice.below(20) === 0))}\n`,
  'survey answers': (dice) => (index) =>
    `${index},${times(25, () => dice.pick(['Never', 'Rarely', 'Sometimes', 'Very often', '']))}\n`,
  genotypes: (dice) => (index) => {
    const rarity = dice.pick([3, 12, 100]);
    const calls = times(400, () => times(2, () => Number(dice.below(rarity) === 0)).join('/'));
    return `chr7\t${5000 + 53 * index}\tC\tT\t${calls.join('\t')}\n`;
  },
  checksums: (dice) => () => `${dice.bytes(32).toString('hex')}\n`,
  base64: (dice) => () => `${dice.bytes(57).toString('base64')}\n`,
  '64-bit floats': (dice) => (index) =>
    number('writeDoubleLE', 8, Math.cos(index / 300) + dice.fraction() / 50),
  '32-bit counters': () => (index) => number('writeUInt32LE', 4, 5e6 + index),
  '32-bit labels': (dice) => () => number('writeUInt32LE', 4, dice.below(12)),
  zeros: () => () => Buffer.alloc(4096),
};

/** These shrink a hundredfold, so a few bits for each repetition are a large share of what is left. */
const PERIODIC = {
  'repeated lines': () => (index) => `step ${index % 800} of the job is done\n`,
  'repeated row of flags': (dice) => {
    const row = `${times(1200, () => dice.below(2))}\n`;
    return () => row;
  },
  'repeated numbered row': (dice) => {
    const row = times(280, () => dice.pick(['yes', 'no', 'unknown']));
    return (index) => `${index},${row}\n`;
  },
  'repeated words': (dice) => {
    const words = times(700, () => dice.pick(['north ', 'south ', 'east ', 'west ']));
    return (index) => words[index % words.length];
  },
  'repeated tone': () => (index) =>
    number('writeInt16LE', 2, 9000 * Math.sin((2 * Math.PI * (index % 1470)) / 73.5)),
};

function kindsOf(table, limit) {
  return Object.entries(table).map(([name, start]) => ({
    name,
    limit,
    sample(length, seed) {
      const record = start(new Dice(`${name} ${seed}`));
      const records = [];
      for (let total = 0; total < length; total += records.at(-1).length) {
        records.push(Buffer.from(record(records.length)));
      }
      return Buffer.concat(records, length);
    },
  }));
}

/** `limit` is the most that levels 6 and 9 may write, as a multiple of zlib's size at the same level. */
export const KINDS = [...kindsOf(ORDINARY, 1.1), ...kindsOf(PERIODIC, 1.5)];
