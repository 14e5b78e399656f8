// The records of the model, as they lie in the arena.
//
// A context stands for the last few bytes. It has one state for each byte that has followed them,
// and its suffix is the context that is one byte shorter.
//
//   context, 12 bytes:  | count - 1 | flags | total (2) | states (4) | suffix (4) |
//   with a lone state:  |     0     | flags |       the state        | suffix (4) |
//   state, 6 bytes:     | symbol | frequency | successor (4) |
//
// A successor is the context after the state's symbol. Until that is needed it is a place in the
// text, where the symbol occurred, or 0.
import type { Arena } from './arena.js';
import { damaged } from './faults.js';

export const STATE = 6;

// A context's flags, which choose among the escape estimates.
export const RESCALED = 0x04;
export const HAS_HIGH_SYMBOL = 0x08;
export const FOLLOWS_HIGH_SYMBOL = 0x10;

/** `flag` for a symbol from the letters on, and 0 for digits, punctuation and controls. */
export function ifHigh(symbol: number, flag: number): number {
  return symbol >= 0x40 ? flag : 0;
}

/** The units that hold `count` states. */
export function unitsFor(count: number): number {
  return (count + 1) >> 1;
}

export class Tree {
  private readonly bytes: Uint8Array;
  private readonly view: DataView;

  constructor(readonly arena: Arena) {
    this.bytes = arena.bytes;
    this.view = new DataView(arena.bytes.buffer);
  }

  count(context: number): number {
    return this.bytes[context] + 1;
  }

  setCount(context: number, count: number): void {
    this.bytes[context] = count - 1;
  }

  flags(context: number): number {
    return this.bytes[context + 1];
  }

  setFlags(context: number, flags: number): void {
    this.bytes[context + 1] = flags;
  }

  /** The frequencies of all states and of the escape. */
  total(context: number): number {
    return this.view.getUint16(context + 2, true);
  }

  setTotal(context: number, total: number): void {
    this.view.setUint16(context + 2, total, true);
  }

  states(context: number): number {
    return this.view.getInt32(context + 4, true);
  }

  setStates(context: number, states: number): void {
    this.view.setInt32(context + 4, states, true);
  }

  loneState(context: number): number {
    return context + 2;
  }

  suffix(context: number): number {
    return this.view.getInt32(context + 8, true);
  }

  setSuffix(context: number, suffix: number): void {
    this.view.setInt32(context + 8, suffix, true);
  }

  symbol(state: number): number {
    return this.bytes[state];
  }

  frequency(state: number): number {
    return this.bytes[state + 1];
  }

  setFrequency(state: number, frequency: number): void {
    this.bytes[state + 1] = frequency;
  }

  successor(state: number): number {
    return this.view.getInt32(state + 2, true);
  }

  setSuccessor(state: number, successor: number): void {
    this.view.setInt32(state + 2, successor, true);
  }

  isContext(successor: number): boolean {
    return successor >= this.arena.unitsStart;
  }

  setState(state: number, symbol: number, frequency: number, successor: number): void {
    this.bytes[state] = symbol;
    this.setFrequency(state, frequency);
    this.setSuccessor(state, successor);
  }

  swap(first: number, second: number): void {
    const symbol = this.symbol(first);
    const frequency = this.frequency(first);
    const successor = this.successor(first);
    this.setState(first, this.symbol(second), this.frequency(second), this.successor(second));
    this.setState(second, symbol, frequency, successor);
  }

  /** The state of a symbol that a longer context knows, and so this one too. */
  find(context: number, symbol: number): number {
    const count = this.count(context);
    if (count === 1) return this.loneState(context);
    const first = this.states(context);
    for (let state = first; state < first + count * STATE; state += STATE) {
      if (this.symbol(state) === symbol) return state;
    }
    throw damaged('the PPMd model has lost a symbol');
  }

  /** Makes one of several states more frequent. */
  reward(context: number, state: number, amount: number): void {
    this.bytes[state + 1] += amount;
    this.setTotal(context, this.total(context) + amount);
  }

  /** Leaves a context with its first state alone. The caller frees the block that held the states. */
  keepFirst(context: number, frequency: number): void {
    const first = this.states(context);
    const symbol = this.symbol(first);
    this.setCount(context, 1);
    this.setFlags(context, (this.flags(context) & FOLLOWS_HIGH_SYMBOL) | ifHigh(symbol, HAS_HIGH_SYMBOL));
    this.setState(this.loneState(context), symbol, frequency, this.successor(first));
  }

  /** Leaves a context with its first `count` states, which are at least two. */
  keep(context: number, count: number): void {
    const first = this.arena.shrink(this.states(context), unitsFor(this.count(context)), unitsFor(count));
    let flags = this.flags(context) & ~HAS_HIGH_SYMBOL;
    for (let state = first; state < first + count * STATE; state += STATE) {
      flags |= ifHigh(this.symbol(state), HAS_HIGH_SYMBOL);
    }
    this.setStates(context, first);
    this.setCount(context, count);
    this.setFlags(context, flags);
  }
}
