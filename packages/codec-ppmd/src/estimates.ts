// How likely an escape is, where a context's own counts say too little. Contexts that look alike
// share one estimate, which learns from each of them.

/** The scale of the odds that a lone state is right. */
export const CERTAIN = 1 << 14;

/** Coarser with size: 0 to 4 stand alone, and then come groups of 1, 2, 3 and so on. */
const BUCKET = Uint8Array.from({ length: 260 }, (_, value) =>
  value < 5 ? value : 4 + Math.round(Math.sqrt(2 * (value - 4))),
);
/** The first odds of a miss, by the lowest three bits of a lone state's kind. */
const FIRST_MISSES = [0x3cdd, 0x1f3f, 0x59bf, 0x48f3, 0x64a1, 0x5abc, 0x6632, 0x6051];
/** The escape frequency of a context that gains its second state, by the odds that its first had. */
const SECOND_STATE_ESCAPES = [25, 14, 9, 7, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2];

const LONE_ROWS = 25;
const LONE_KINDS = 64;
const MASKED_ROWS = 24;
const MASKED_KINDS = 32;
const SLOWEST_RATE = 7;

/** The odds that a context's lone state is the next symbol. */
export class LoneOdds {
  /** What the last miss suggests as the escape frequency for a context that gains a second state. */
  escapesAfterMiss = 0;
  private readonly odds = new Uint16Array(LONE_ROWS * LONE_KINDS);
  private chosen = 0;

  reset(): void {
    for (let row = 0; row < LONE_ROWS; row++) {
      const trust = BUCKET.indexOf(row + 1) + 1;
      for (let kind = 0; kind < LONE_KINDS; kind++) {
        this.odds[row * LONE_KINDS + kind] = CERTAIN - Math.floor(FIRST_MISSES[kind & 7] / trust);
      }
    }
  }

  /** The odds out of `CERTAIN`. `hit` or `miss` must follow. */
  choose(frequency: number, suffixCount: number, traits: number): number {
    const breadth = suffixCount < 3 ? suffixCount - 1 : suffixCount < 12 ? 2 : 3;
    this.chosen = BUCKET[frequency - 1] * LONE_KINDS + 2 * breadth + traits;
    return this.odds[this.chosen];
  }

  hit(): void {
    this.odds[this.chosen] += 128 - ((this.odds[this.chosen] + 32) >> 7);
  }

  miss(): void {
    this.odds[this.chosen] -= (this.odds[this.chosen] + 32) >> 7;
    this.escapesAfterMiss = SECOND_STATE_ESCAPES[this.odds[this.chosen] >> 10];
  }
}

/** The escape frequency of a context that was reached by an escape: a running mean that slows with use. */
export class MaskedEscapes {
  private readonly sums = new Uint16Array(MASKED_ROWS * MASKED_KINDS);
  private readonly rates = new Uint8Array(MASKED_ROWS * MASKED_KINDS);
  private readonly untilSlower = new Uint8Array(MASKED_ROWS * MASKED_KINDS);
  private chosen = 0;

  reset(): void {
    this.rates.fill(3);
    this.untilSlower.fill(7);
    for (let row = 0; row < MASKED_ROWS; row++) {
      const sum = (2 * BUCKET.indexOf(row + 4) - 1) << 3;
      this.sums.fill(sum, row * MASKED_KINDS, (row + 1) * MASKED_KINDS);
    }
  }

  /** The frequency for a context of `count` states. `hit` or `miss` must follow. */
  choose(count: number, traits: number): number {
    this.chosen = (BUCKET[count + 1] - 3) * MASKED_KINDS + traits;
    const mean = this.sums[this.chosen] >> this.rates[this.chosen];
    this.sums[this.chosen] -= mean;
    return Math.max(mean, 1);
  }

  hit(): void {
    const { chosen, rates } = this;
    if (rates[chosen] === SLOWEST_RATE || --this.untilSlower[chosen] > 0) return;
    this.sums[chosen] *= 2;
    this.untilSlower[chosen] = 3 << rates[chosen]++;
  }

  miss(total: number): void {
    this.sums[this.chosen] += total;
  }
}
