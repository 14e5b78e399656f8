// Finds the cheapest symbols for a stretch, as a shortest path. Each place is a node, and each literal,
// repeat or match that starts there is a step to a later one. A node keeps only its cheapest arrival,
// with the state and distances that follow from that. The stretch ends at a node that no step passes.
//
// Keeping one arrival would lose a common bargain: a match, one literal where the data differs, and
// the same distance again. So a step may also carry such a tail, of a literal and a repeat.
import { afterLiteral, afterMatch, afterRepeat, promote } from '../model.js';
import { type MatchFinder, shortestAt } from './match-finder.js';
import { HORIZON, LONGEST_STRETCH, type Parser } from './parser.js';
import { LENGTHS_ROW, Prices } from './prices.js';
import { LITERAL_CHOICE, NEW, PHASES, type SymbolEncoder } from './symbol-encoder.js';

const UNREACHED = 1 << 29;
/** The tables of prices are refreshed after this many matches and repeats. */
const REFRESH_INTERVAL = 128;

export class ThoroughParser implements Parser {
  private readonly prices: Prices;
  private untilRefresh = 0;
  /** The place of node 0. */
  private start = 0;
  /** The furthest node that a step reaches. */
  private reach = 0;
  // For each node: its price, the step that arrives (a symbol, which may be empty before a tail, and
  // the length of the tail's repeat or 0), and the state and the four distances after that step.
  private readonly totals = new Int32Array(LONGEST_STRETCH + 1);
  private readonly lengths = new Int32Array(LONGEST_STRETCH + 1);
  private readonly choices = new Int32Array(LONGEST_STRETCH + 1);
  private readonly tails = new Int32Array(LONGEST_STRETCH + 1);
  private readonly states = new Uint8Array(HORIZON + 1);
  private readonly distances = new Int32Array(4 * (HORIZON + 1));
  /** The lengths of the four repeats at the node in hand. */
  private readonly repeats = new Int32Array(4);
  private readonly path = new Int32Array(HORIZON + 1);

  constructor(
    private readonly finder: MatchFinder,
    private readonly symbols: SymbolEncoder,
    private readonly goodLength: number,
  ) {
    this.prices = new Prices(symbols.model, goodLength);
  }

  encodeStretch(): void {
    const { finder, symbols } = this;
    if (this.untilRefresh <= 0) {
      this.prices.refresh();
      this.untilRefresh = REFRESH_INTERVAL;
    }
    this.start = finder.position;
    this.reach = 0;
    this.totals[0] = 0;
    this.states[0] = symbols.state;
    for (let age = 0; age < 4; age++) this.distances[age] = symbols.distances[age];

    for (let node = 0; ; this.settle(node)) {
      const longest = finder.search();
      const age = this.measureRepeats(node);
      if (Math.max(longest, this.repeats[age]) >= this.goodLength) {
        // So long a match is surely worth taking, and weighing every place inside it would be slow.
        this.encodePath(node);
        if (this.repeats[age] + 1 >= longest) this.put(this.repeats[age], age);
        else this.put(longest, NEW + finder.distances[finder.count - 1]);
        finder.skipTo(symbols.position, symbols.distances[0]);
        return;
      }
      this.offerByte(node);
      this.offerRepeats(node);
      if (longest > this.repeats[0]) this.offerMatches(node);
      if (++node === this.reach || node === HORIZON) {
        this.encodePath(node);
        return;
      }
    }
  }

  /** Returns the age of the longest repeat. */
  private measureRepeats(node: number): number {
    const { repeats } = this;
    let longest = 0;
    for (let age = 0; age < 4; age++) {
      repeats[age] = this.finder.repeatAt(this.start + node, this.distances[node * 4 + age]);
      if (repeats[age] > repeats[longest]) longest = age;
    }
    return longest;
  }

  /** Offers the next byte as a literal, and as a repeat of one byte where it is that. */
  private offerByte(node: number): void {
    const { prices, totals } = this;
    const at = this.start + node;
    const state = this.states[node];
    const distance = this.distances[node * 4];
    this.extend(node + 1);
    const total = totals[node] + prices.literal(this.finder.bytes, at, state, distance);
    this.offer(node + 1, total, 1, LITERAL_CHOICE, 0);
    if (this.repeats[0] > 0)
      this.offer(node + 1, totals[node] + prices.repeat(state, at % PHASES, 0, 0), 1, 0, 0);
    else if (totals[node + 1] < total) this.offerTail(node, 0, LITERAL_CHOICE, distance, totals[node], state);
  }

  private offerRepeats(node: number): void {
    const { prices } = this;
    const phase = (this.start + node) % PHASES;
    const row = phase * LENGTHS_ROW;
    const state = this.states[node];
    for (let age = 0; age < 4; age++) {
      const longest = this.repeats[age];
      if (longest < 2) continue;
      const base = this.totals[node] + prices.repeat(state, phase, age, 1);
      this.extend(node + longest);
      for (let length = 2; length <= longest; length++) {
        this.offer(node + length, base + prices.repeatLengths[row + length], length, age, 0);
      }
      const total = base + prices.repeatLengths[row + longest];
      this.offerTail(node, longest, age, this.distances[node * 4 + age], total, afterRepeat(state, longest));
    }
  }

  /** Offers each length that the newest distance does not cover, at the nearest distance that has it. */
  private offerMatches(node: number): void {
    const { finder, prices } = this;
    const phase = (this.start + node) % PHASES;
    const row = phase * LENGTHS_ROW;
    const state = this.states[node];
    const base = this.totals[node] + prices.match(state, phase);
    this.extend(node + finder.lengths[finder.count - 1]);
    for (let index = 0, covered = this.repeats[0]; index < finder.count; index++) {
      const longest = finder.lengths[index];
      if (longest <= covered) continue;
      const distance = finder.distances[index];
      const shortest = Math.max(covered + 1, shortestAt(distance));
      let placed = 0;
      for (let length = shortest; length <= longest; length++) {
        if (length <= 5 || length === shortest) placed = base + prices.distance(distance, length);
        this.offer(node + length, placed + prices.matchLengths[row + length], length, NEW + distance, 0);
      }
      const total = placed + prices.matchLengths[row + longest];
      this.offerTail(node, longest, NEW + distance, distance, total, afterMatch(state));
      covered = longest;
    }
  }

  /** Offers a symbol with a tail, if the data goes on alike after one byte. `total` and `state` follow the symbol. */
  private offerTail(
    node: number,
    length: number,
    choice: number,
    distance: number,
    total: number,
    state: number,
  ): void {
    const { finder, prices } = this;
    const at = this.start + node + length;
    const tail = Math.min(finder.repeatAt(at + 1, distance), this.goodLength - 1);
    if (tail < 2) return;
    const phase = (at + 1) % PHASES;
    const price =
      prices.literal(finder.bytes, at, state, distance) +
      prices.repeat(afterLiteral(state), phase, 0, 1) +
      prices.repeatLengths[phase * LENGTHS_ROW + tail];
    this.extend(node + length + 1 + tail);
    this.offer(node + length + 1 + tail, total + price, length, choice, tail);
  }

  private extend(node: number): void {
    while (this.reach < node) this.totals[++this.reach] = UNREACHED;
  }

  private offer(node: number, total: number, length: number, choice: number, tail: number): void {
    if (total >= this.totals[node]) return;
    this.totals[node] = total;
    this.lengths[node] = length;
    this.choices[node] = choice;
    this.tails[node] = tail;
  }

  /** The node from which the cheapest step to `node` starts. */
  private before(node: number): number {
    const tail = this.tails[node];
    return node - this.lengths[node] - (tail > 0 ? tail + 1 : 0);
  }

  /** Works out the state and distances at a node, once no cheaper step to it can turn up. */
  private settle(node: number): void {
    const { distances } = this;
    const from = this.before(node);
    const choice = this.choices[node];
    let state = this.states[from];
    for (let age = 0; age < 4; age++) distances[node * 4 + age] = distances[from * 4 + age];
    if (choice === LITERAL_CHOICE) {
      state = afterLiteral(state);
    } else if (choice < NEW) {
      state = afterRepeat(state, this.lengths[node]);
      promote(distances, node * 4, distances[from * 4 + choice], choice);
    } else {
      state = afterMatch(state);
      promote(distances, node * 4, choice - NEW, 3);
    }
    this.states[node] = this.tails[node] > 0 ? afterRepeat(afterLiteral(state), 2) : state;
  }

  private encodePath(last: number): void {
    let count = 0;
    for (let node = last; node > 0; node = this.before(node)) this.path[count++] = node;
    while (count > 0) {
      const node = this.path[--count];
      if (this.lengths[node] > 0) this.put(this.lengths[node], this.choices[node]);
      if (this.tails[node] === 0) continue;
      this.put(1, LITERAL_CHOICE);
      this.put(this.tails[node], 0);
    }
  }

  private put(length: number, choice: number): void {
    this.symbols.put(length, choice);
    if (length > 1) this.untilRefresh--;
  }
}
