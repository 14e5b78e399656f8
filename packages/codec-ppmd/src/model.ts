// How the model learns. Dmitry Shkarin's PPMd predicts a byte from the longest context that it has,
// and escapes to shorter ones until one knows the byte. The contexts that missed then learn it.
// Every constant here is part of the format, since the encoder builds the same model.
import { cutOff, dropNewest, MAX_FREQUENCY, raiseEscape, rescale } from './ageing.js';
import { Arena } from './arena.js';
import { LoneOdds, MaskedEscapes } from './estimates.js';
import { FOLLOWS_HIGH_SYMBOL, HAS_HIGH_SYMBOL, ifHigh, STATE, Tree, unitsFor } from './tree.js';

export interface Settings {
  /** The most bytes in a context. */
  readonly maxOrder: number;
  readonly memory: number;
  /** Whether a full model is cut off, rather than restarted. */
  readonly cutsOff: boolean;
}

/** Shorter contexts stop rewarding a state here, so that it never needs a rescale. */
const SUFFIX_CEILING = MAX_FREQUENCY - 9;

export class Model {
  readonly tree: Tree;
  readonly loneOdds = new LoneOdds();
  readonly maskedEscapes = new MaskedEscapes();
  /** The context that predicts now. */
  context = 0;
  /** 1 if the last symbol was the clear favourite of the first context asked, and otherwise 0. */
  lastWasLikely = 0;
  /** Counts such symbols up from below zero, where each escape puts it back. */
  streak = 0;
  /** The context in which the search for this symbol began. */
  private longest = 0;
  /** How many bytes shorter `context` is than the most. */
  private shortfall = 0;
  private readonly arena: Arena;
  private readonly waiting: Int32Array;

  constructor(private readonly settings: Settings) {
    this.arena = new Arena(settings.memory);
    this.tree = new Tree(this.arena);
    this.waiting = new Int32Array(settings.maxOrder + 2);
    this.restart();
  }

  /** Passes to the next shorter context, and says whether there is one. */
  escape(): boolean {
    this.shortfall++;
    this.context = this.tree.suffix(this.context);
    return this.context !== 0;
  }

  /** The first context asked had only this state. */
  foundAlone(state: number): void {
    const frequency = this.tree.frequency(state);
    if (frequency < 196) this.tree.setFrequency(state, frequency + 1);
    this.lastWasLikely = 1;
    this.streak = (this.streak + 1) | 0;
    this.advance(state);
  }

  /** The first context asked had this state among others. */
  foundAtOnce(state: number): void {
    const { tree, context } = this;
    const isFirst = state === tree.states(context);
    this.lastWasLikely = +(isFirst && 2 * tree.frequency(state) >= tree.total(context));
    this.streak = (this.streak + this.lastWasLikely) | 0;
    tree.reward(context, state, 4);
    if (isFirst) {
      this.advance(this.rescaleIfDue(state));
    } else if (tree.frequency(state) > tree.frequency(state - STATE)) {
      tree.swap(state, state - STATE);
      this.advance(this.rescaleIfDue(state - STATE));
    } else {
      this.advance(state);
    }
  }

  foundAfterEscape(state: number): void {
    this.tree.reward(this.context, state, 4);
    this.lastWasLikely = 0;
    this.resetStreak();
    this.learn(this.rescaleIfDue(state));
  }

  private resetStreak(): void {
    this.streak = -Math.min(this.settings.maxOrder, 12) - 1;
  }

  private rescaleIfDue(state: number): number {
    if (this.tree.frequency(state) <= MAX_FREQUENCY) return state;
    return rescale(this.tree, this.context, state, this.shortfall === 0 ? 0 : 1);
  }

  /** At the highest order, a successor that exists leaves nothing to learn. */
  private advance(found: number): void {
    const next = this.tree.successor(found);
    if (this.shortfall === 0 && this.tree.isContext(next)) this.context = this.longest = next;
    else this.learn(found);
  }

  /** Teaches the symbol of `found` to the contexts that missed it, and moves to the context after it. */
  private learn(found: number): void {
    const { tree, arena, context } = this;
    const symbol = tree.symbol(found);
    const frequency = tree.frequency(found);
    const inSuffix = frequency < MAX_FREQUENCY / 4 ? this.rewardInSuffix(symbol) : 0;
    let next = tree.successor(found);

    if (this.shortfall === 0 && next !== 0) {
      next = this.branch(context, found, inSuffix, false);
      tree.setSuccessor(found, next);
      if (next === 0) this.restore(this.longest);
      else this.context = this.longest = next;
      return;
    }

    arena.bytes[arena.textEnd++] = symbol;
    let successor = arena.textEnd;
    if (arena.textEnd >= arena.unitsStart) next = 0;
    else if (next === 0) next = this.fallBack(found, inSuffix);
    else if (!tree.isContext(next)) next = this.branch(context, found, inSuffix, true);
    if (next === 0) {
      this.restore(this.longest);
      return;
    }
    if (--this.shortfall === 0) {
      successor = next;
      if (this.longest !== context) arena.textEnd--;
    }

    for (let missed = this.longest; missed !== context; missed = tree.suffix(missed)) {
      if (this.addState(missed, symbol, frequency, successor)) continue;
      this.restore(missed);
      return;
    }
    this.context = this.longest = next;
  }

  /** Counts a rare symbol in the next shorter context too, and returns its state there, or 0 at the root. */
  private rewardInSuffix(symbol: number): number {
    const { tree } = this;
    const suffix = tree.suffix(this.context);
    if (suffix === 0) return 0;
    let state = tree.find(suffix, symbol);
    const movable = tree.count(suffix) > 1 && state !== tree.states(suffix);
    if (movable && tree.frequency(state) >= tree.frequency(state - STATE)) {
      tree.swap(state, state - STATE);
      state -= STATE;
    }
    this.addFrequency(suffix, state, 2, 32);
    return state;
  }

  /** Adds `amount` to a state among others, or 1 to a lone state that is below `loneCeiling`. */
  private addFrequency(context: number, state: number, amount: number, loneCeiling: number): void {
    const { tree } = this;
    const frequency = tree.frequency(state);
    if (tree.count(context) > 1) {
      if (frequency < SUFFIX_CEILING) tree.reward(context, state, amount);
    } else if (frequency < loneCeiling) {
      tree.setFrequency(state, frequency + 1);
    }
  }

  /**
   * Gives a context that missed it the symbol which `this.context` had with `frequency`. The new state
   * inherits a share that reflects that. Says whether there was memory for it.
   */
  private addState(context: number, symbol: number, frequency: number, successor: number): boolean {
    const { tree, arena } = this;
    const count = tree.count(context);
    const knownCount = tree.count(this.context);
    let states: number;
    let total: number;
    if (count === 1) {
      states = arena.allocate(1);
      if (states === 0) return false;
      const lone = tree.loneState(context);
      const weight = tree.frequency(lone) < 30 ? 2 * tree.frequency(lone) : MAX_FREQUENCY - 4;
      tree.setState(states, tree.symbol(lone), weight, tree.successor(lone));
      total = weight + this.loneOdds.escapesAfterMiss + +(knownCount > 3);
    } else {
      states = count & 1 ? tree.states(context) : arena.grow(tree.states(context), unitsFor(count));
      if (states === 0) return false;
      total = tree.total(context) + +(3 * count - 1 < knownCount);
    }

    const share = 2 * frequency * (total + 6);
    const whole = tree.total(this.context) - (knownCount - 1) - frequency + total;
    const inherited =
      share < 6 * whole
        ? 1 + +(share > whole) + +(share >= 4 * whole)
        : 4 + +(share > 9 * whole) + +(share > 12 * whole) + +(share > 15 * whole);
    tree.setStates(context, states);
    tree.setState(states + count * STATE, symbol, inherited, successor);
    tree.setCount(context, count + 1);
    tree.setTotal(context, total + Math.max(inherited, 4));
    tree.setFlags(context, tree.flags(context) | ifHigh(symbol, HAS_HIGH_SYMBOL));
    return true;
  }

  /**
   * Makes real contexts of a successor that is a place in the text: one for each suffix of `start`
   * that points to the same place, and one for `found` itself if `deepen` is set. `inSuffix` is the
   * symbol's state in the first suffix, if that has had its reward. Returns the longest context, or 0
   * when memory runs out.
   */
  private branch(start: number, found: number, inSuffix: number, deepen: boolean): number {
    const { tree, arena, waiting } = this;
    const symbol = tree.symbol(found);
    const place = tree.successor(found);
    let count = 0;
    if (deepen) waiting[count++] = found;
    let base = start;
    for (let state = inSuffix; tree.suffix(base) !== 0; state = 0) {
      base = tree.suffix(base);
      if (state === 0) {
        state = tree.find(base, symbol);
        this.addFrequency(base, state, 1, tree.count(tree.suffix(base)) === 1 ? 24 : 0);
      }
      if (tree.successor(state) !== place) {
        base = tree.successor(state);
        break;
      }
      waiting[count++] = state;
    }
    if (count === 0) return base;

    const follower = arena.bytes[place];
    const frequency = this.loneFrequency(base, follower);
    while (count > 0) {
      const context = arena.allocateContext();
      if (context === 0) return 0;
      tree.setCount(context, 1);
      tree.setFlags(context, ifHigh(symbol, FOLLOWS_HIGH_SYMBOL) | ifHigh(follower, HAS_HIGH_SYMBOL));
      tree.setState(tree.loneState(context), follower, frequency, place + 1);
      tree.setSuffix(context, base);
      tree.setSuccessor(waiting[--count], context);
      base = context;
    }
    return base;
  }

  /** The frequency with which a new context's lone state starts, by how `suffix` rates its symbol. */
  private loneFrequency(suffix: number, symbol: number): number {
    const { tree } = this;
    const frequency = tree.frequency(tree.find(suffix, symbol));
    if (tree.count(suffix) === 1) return frequency;
    const own = frequency - 1;
    const others = tree.total(suffix) - (tree.count(suffix) - 1) - own;
    return 1 + (2 * own <= others ? +(5 * own > others) : Math.floor((own + 2 * others - 3) / others));
  }

  /**
   * For a state with no successor: points it, and its like in shorter contexts, at the end of the text.
   * Returns the first successor that a shorter context has, or the root, or 0 when memory runs out.
   */
  private fallBack(found: number, inSuffix: number): number {
    const { tree, arena } = this;
    let context = this.context;
    let state = found;
    for (let rewarded = inSuffix; tree.successor(state) === 0; rewarded = 0) {
      tree.setSuccessor(state, arena.textEnd);
      this.shortfall++;
      if (tree.suffix(context) === 0) return context;
      context = tree.suffix(context);
      state = rewarded || tree.find(context, tree.symbol(found));
      if (rewarded === 0) this.addFrequency(context, state, 2, 32);
    }
    if (tree.successor(state) <= arena.textEnd)
      tree.setSuccessor(state, this.branch(context, state, 0, true));
    if (this.shortfall === 1 && this.context === this.longest) {
      tree.setSuccessor(found, tree.successor(state));
      arena.textEnd--;
    }
    return tree.successor(state);
  }

  /** Makes room in a full model. The contexts from `longest` down to `unlearned` have had the new symbol. */
  private restore(unlearned: number): void {
    const { tree, arena, settings } = this;
    arena.clearText();
    let context = this.longest;
    for (; context !== unlearned; context = tree.suffix(context)) dropNewest(tree, context);
    for (; context !== this.context; context = tree.suffix(context)) raiseEscape(tree, context);
    if (!settings.cutsOff || arena.used < arena.size / 2) {
      this.restart();
      return;
    }
    while (tree.suffix(context) !== 0) context = tree.suffix(context);
    do {
      cutOff(tree, context, 0, settings.maxOrder);
      arena.widenText();
    } while (arena.used > arena.size * 0.75);
    this.context = this.longest = context;
    this.shortfall = settings.maxOrder;
  }

  /** Starts with one context, the root, in which all bytes are equally likely. */
  private restart(): void {
    const { tree, arena } = this;
    arena.clear();
    const root = arena.allocateContext();
    const states = arena.allocate(unitsFor(256));
    for (let symbol = 0; symbol < 256; symbol++) tree.setState(states + symbol * STATE, symbol, 1, 0);
    tree.setCount(root, 256);
    tree.setFlags(root, 0);
    tree.setTotal(root, 257);
    tree.setStates(root, states);
    tree.setSuffix(root, 0);
    this.context = this.longest = root;
    this.shortfall = this.settings.maxOrder;
    this.lastWasLikely = 0;
    this.resetStreak();
    this.loneOdds.reset();
    this.maskedEscapes.reset();
  }
}
