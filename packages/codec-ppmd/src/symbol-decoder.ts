import { CERTAIN } from './estimates.js';
import type { Model } from './model.js';
import type { RangeDecoder } from './range-decoder.js';
import { STATE, type Tree } from './tree.js';

/** An escape from the root, which knows every byte, marks the end. */
export const END = -1;
const ESCAPE = -2;

/** Asks the model's contexts, longest first, until the range decoder picks one of their states. */
export class SymbolDecoder {
  private readonly tree: Tree;
  /** 0 for each symbol that a longer context has ruled out, and all ones for the others. */
  private readonly mask = new Int8Array(256);

  constructor(
    private readonly coder: RangeDecoder,
    private readonly model: Model,
  ) {
    this.tree = model.tree;
  }

  /** The next byte, or `END`. */
  next(): number {
    const { model, tree } = this;
    let symbol = tree.count(model.context) === 1 ? this.askLone() : this.askFirst();
    if (symbol === ESCAPE) this.mask.fill(-1);
    while (symbol === ESCAPE) {
      const ruledOut = this.ruleOut(model.context);
      // A context with no more states than the last has the same ones.
      do {
        if (!model.escape()) return END;
      } while (tree.count(model.context) === ruledOut);
      symbol = this.askMasked(ruledOut);
    }
    return symbol;
  }

  /** Masks the symbols of a context, and returns their number. */
  private ruleOut(context: number): number {
    const { tree, mask } = this;
    const count = tree.count(context);
    const first = count === 1 ? tree.loneState(context) : tree.states(context);
    for (let state = first; state < first + count * STATE; state += STATE) mask[tree.symbol(state)] = 0;
    return count;
  }

  private askLone(): number {
    const { coder, model, tree } = this;
    const { context, loneOdds } = model;
    const state = tree.loneState(context);
    const traits = model.lastWasLikely + tree.flags(context) + (model.streak < 0 ? 0x20 : 0);
    const odds = loneOdds.choose(tree.frequency(state), tree.count(tree.suffix(context)), traits);
    if (coder.locate(CERTAIN) >= odds) {
      coder.narrow(odds, CERTAIN - odds);
      loneOdds.miss();
      return ESCAPE;
    }
    const symbol = tree.symbol(state);
    coder.narrow(0, odds);
    loneOdds.hit();
    model.foundAlone(state);
    return symbol;
  }

  private askFirst(): number {
    const { coder, model, tree } = this;
    const first = tree.states(model.context);
    const end = first + tree.count(model.context) * STATE;
    const total = coder.fit(tree.total(model.context));
    const part = coder.locate(total);
    let below = 0;
    for (let state = first; state < end; state += STATE) {
      const frequency = tree.frequency(state);
      if (part < below + frequency) {
        const symbol = tree.symbol(state);
        coder.narrow(below, frequency);
        model.foundAtOnce(state);
        return symbol;
      }
      below += frequency;
    }
    coder.narrow(below, total - below);
    return ESCAPE;
  }

  private askMasked(ruledOut: number): number {
    const { coder, model, tree, mask } = this;
    const { context, maskedEscapes } = model;
    const count = tree.count(context);
    const first = tree.states(context);
    let sum = 0;
    for (let state = first; state < first + count * STATE; state += STATE) {
      sum += tree.frequency(state) & mask[tree.symbol(state)];
    }
    // Only the end mark escapes from a context that knows every byte.
    const estimated = count < 256;
    const total = sum + (estimated ? maskedEscapes.choose(count, this.maskedTraits(ruledOut)) : 1);
    const fitted = coder.fit(total);
    const part = coder.locate(fitted);
    if (part >= sum) {
      coder.narrow(sum, fitted - sum);
      if (estimated) maskedEscapes.miss(total);
      return ESCAPE;
    }

    let state = first - STATE;
    let above = 0;
    while (above <= part) {
      state += STATE;
      above += tree.frequency(state) & mask[tree.symbol(state)];
    }
    const symbol = tree.symbol(state);
    coder.narrow(above - tree.frequency(state), tree.frequency(state));
    if (estimated) maskedEscapes.hit();
    model.foundAfterEscape(state);
    return symbol;
  }

  /** Whether the context is well used, whether the next shorter one has much more to offer, and its flags. */
  private maskedTraits(ruledOut: number): number {
    const { tree } = this;
    const { context } = this.model;
    const count = tree.count(context);
    const wellUsed = tree.total(context) > 11 * count;
    const richSuffix = 2 * count < tree.count(tree.suffix(context)) + ruledOut;
    return +wellUsed + 2 * +richSuffix + tree.flags(context);
  }
}
