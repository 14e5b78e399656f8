/** A seeded source of choices. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x632be5ab) ^ Math.floor(seed / 2 ** 32);
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit) {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit;
  }

  /** A number below `2 ** bits`, of which each order of magnitude is as likely as the next. */
  sized(bits) {
    return this.below(2 ** this.below(bits + 1));
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }
}
