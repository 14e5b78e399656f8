import type { MatchFinder } from './match-finder.js';
import { HORIZON, type Parser } from './parser.js';
import { LITERAL_CHOICE, NEW, type SymbolEncoder } from './symbol-encoder.js';

// Rough prices in bits, which spare this parser the model's real ones.
const BYTE_PRICE = 5;
const MATCH_PRICE = 7;
const REPEAT_PRICE = 5;
/** What putting a match off by a literal must gain. */
const DELAY_PRICE = 3;

/** Takes the match that seems to save the most, unless a better one starts a byte later. */
export class QuickParser implements Parser {
  /** The symbol that `weigh` found best. */
  private length = 0;
  private choice = 0;

  constructor(
    private readonly finder: MatchFinder,
    private readonly symbols: SymbolEncoder,
    private readonly goodLength: number,
  ) {}

  encodeStretch(): void {
    const { finder, symbols } = this;
    const stop = Math.min(finder.position + HORIZON, finder.end);
    let gain = this.findBestSymbol();
    let { length, choice } = this;
    while (length < this.goodLength && finder.position < stop) {
      const laterGain = this.findBestSymbol();
      if (gain > 0 && laterGain < gain + DELAY_PRICE) break;
      symbols.put(1, LITERAL_CHOICE);
      gain = laterGain;
      ({ length, choice } = this);
    }
    symbols.put(length, choice);
    finder.skipTo(symbols.position, symbols.distances[0]);
  }

  /** Finds the best symbol at the match finder's place, and returns the bits that it saves. */
  private findBestSymbol(): number {
    const { finder } = this;
    const at = finder.position;
    let best = 0;
    this.length = 1;
    this.choice = LITERAL_CHOICE;
    for (let age = 0; age < 4; age++) {
      const length = finder.repeatAt(at, this.symbols.distances[age]);
      if (length > 1) best = this.prefer(best, length, age, REPEAT_PRICE + age);
    }
    finder.search();
    for (let index = 0; index < finder.count; index++) {
      const distance = finder.distances[index];
      best = this.prefer(
        best,
        finder.lengths[index],
        NEW + distance,
        MATCH_PRICE + 32 - Math.clz32(distance),
      );
    }
    return best;
  }

  private prefer(best: number, length: number, choice: number, price: number): number {
    const gain = length * BYTE_PRICE - price;
    if (gain <= best) return best;
    this.length = length;
    this.choice = choice;
    return gain;
  }
}
