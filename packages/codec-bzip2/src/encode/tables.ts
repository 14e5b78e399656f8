import { codeLengths } from './huffman.js';

/** Each group of this many symbols picks its own table. */
export const GROUP_SIZE = 50;
const PASSES = 4;
/** A further table repays its header from each of these numbers of symbols. There are always two. */
const TABLE_THRESHOLDS = [200, 600, 1200, 2400];
/** A group costs under 1,024 bits, so one word adds up its cost under three tables at once. */
const COST_BITS = 10;
const COST_MASK = 0x3ff;

export interface Tables {
  /** The code length of each symbol, for each table. */
  readonly lengths: readonly Uint8Array[];
  /** The table of each group. */
  readonly selectors: Uint8Array;
}

function tally(symbols: Uint16Array, from: number, to: number, counts: Int32Array): void {
  for (let at = from; at < to; at++) counts[symbols[at]]++;
}

/** Starts each table off as cheap for one slice of the alphabet; the slices are about equally frequent. */
function firstGuess(symbols: Uint16Array, alphabet: number, tableCount: number): Uint8Array[] {
  const counts = new Int32Array(alphabet);
  tally(symbols, 0, symbols.length, counts);
  const lengths: Uint8Array[] = [];
  let left = symbols.length;
  for (let table = 0, start = 0; table < tableCount; table++) {
    const share = left / (tableCount - table);
    let end = start;
    let taken = 0;
    while (taken < share && end < alphabet) taken += counts[end++];
    // Slices overshoot their share, so every other one gives a symbol back.
    if (table % 2 === 1 && table < tableCount - 1 && end > start + 1) taken -= counts[--end];
    lengths.unshift(new Uint8Array(alphabet).fill(15).fill(0, start, end));
    left -= taken;
    start = end;
  }
  return lengths;
}

/** Two words for each symbol, with its lengths in tables 0 to 2 and 3 to 5. */
function packCosts(lengths: readonly Uint8Array[]): Int32Array {
  const costs = new Int32Array(2 * lengths[0].length);
  lengths.forEach((table, index) => {
    for (let symbol = 0; symbol < table.length; symbol++) {
      costs[2 * symbol + (index < 3 ? 0 : 1)] |= table[symbol] << (COST_BITS * (index % 3));
    }
  });
  return costs;
}

/** Gives each group its cheapest table, and counts its symbols towards that table. */
function assignGroups(symbols: Uint16Array, costs: Int32Array, counts: Int32Array[], selectors: Uint8Array) {
  for (let group = 0; group < selectors.length; group++) {
    const from = group * GROUP_SIZE;
    const to = Math.min(from + GROUP_SIZE, symbols.length);
    let low = 0;
    let high = 0;
    for (let at = from; at < to; at++) {
      const slot = symbols[at] << 1;
      low = (low + costs[slot]) | 0;
      high = (high + costs[slot + 1]) | 0;
    }
    let best = 0;
    let bestCost = low & COST_MASK;
    for (let table = 1; table < counts.length; table++) {
      const cost = ((table < 3 ? low : high) >> (COST_BITS * (table % 3))) & COST_MASK;
      if (cost < bestCost) {
        best = table;
        bestCost = cost;
      }
    }
    selectors[group] = best;
    tally(symbols, from, to, counts[best]);
  }
}

/** Finds Huffman tables by turns: groups pick tables, then each table is fitted to its groups. */
export function chooseTables(symbols: Uint16Array, alphabet: number): Tables {
  const tableCount = 2 + TABLE_THRESHOLDS.filter((threshold) => symbols.length >= threshold).length;
  const selectors = new Uint8Array(Math.ceil(symbols.length / GROUP_SIZE));
  let lengths = firstGuess(symbols, alphabet, tableCount);
  for (let pass = 0; pass < PASSES; pass++) {
    const counts = lengths.map(() => new Int32Array(alphabet));
    assignGroups(symbols, packCosts(lengths), counts, selectors);
    lengths = counts.map(codeLengths);
  }
  return { lengths, selectors };
}
