// How the model forgets: a context halves its frequencies when one grows too large, and a full model
// can cut off its newest branches instead of starting anew.
import { RESCALED, STATE, type Tree, unitsFor } from './tree.js';

export const MAX_FREQUENCY = 124;
/** Up to this order, a context with a lone state outlives its successor by one cut. */
const SHELTERED_ORDER = 9;

/**
 * Halves a context's frequencies and sorts its states, with `found` first. States that fall to zero
 * go, which `roundUp` (0 or 1) prevents. Returns the new place of `found`.
 */
export function rescale(tree: Tree, context: number, found: number, roundUp: number): number {
  const first = tree.states(context);
  const count = tree.count(context);
  for (let state = found; state > first; state -= STATE) tree.swap(state, state - STATE);
  tree.reward(context, first, 4);

  let escapes = tree.total(context);
  let sum = 0;
  let kept = 0;
  for (let state = first; state < first + count * STATE; state += STATE) {
    const halved = (tree.frequency(state) + roundUp) >> 1;
    escapes -= tree.frequency(state);
    sum += halved;
    if (halved > 0) kept++;
    tree.setFrequency(state, halved);
    for (let at = state; at > first && halved > tree.frequency(at - STATE); at -= STATE)
      tree.swap(at, at - STATE);
  }
  escapes += count - kept;

  if (kept === 1) {
    tree.keepFirst(context, Math.min(Math.ceil((2 * sum) / escapes), Math.floor(MAX_FREQUENCY / 3)));
    tree.arena.free(first, unitsFor(count));
    return tree.loneState(context);
  }
  if (kept < count) tree.keep(context, kept);
  tree.setTotal(context, sum + ((escapes + 1) >> 1));
  tree.setFlags(context, tree.flags(context) | RESCALED);
  return tree.states(context);
}

/** Takes back the state that was last added to a context. */
export function dropNewest(tree: Tree, context: number): void {
  const count = tree.count(context) - 1;
  if (count > 1) {
    thin(tree, context, count, false);
    return;
  }
  const first = tree.states(context);
  thinToOne(tree, context);
  tree.arena.release(first, 1);
}

/** Makes a context less sure of its states, after it has missed a symbol that it then could not learn. */
export function raiseEscape(tree: Tree, context: number): void {
  const count = tree.count(context);
  if (count === 1) {
    const state = tree.loneState(context);
    tree.setFrequency(state, (tree.frequency(state) + 1) >> 1);
    return;
  }
  tree.setTotal(context, tree.total(context) + 4);
  if (tree.total(context) > 124 + 4 * count) thin(tree, context, count, true);
}

/**
 * Drops each state under `context` that leads to no context, and each context that is left with none.
 * Returns `context`, or 0 if that has gone too.
 */
export function cutOff(tree: Tree, context: number, order: number, maxOrder: number): number {
  const { arena } = tree;
  const count = tree.count(context);
  if (count === 1) {
    const state = tree.loneState(context);
    if (tree.isContext(tree.successor(state))) {
      cutOffSuccessor(tree, state, order, maxOrder);
      if (tree.successor(state) !== 0 || order <= SHELTERED_ORDER) return context;
    }
    arena.release(context, 1);
    return 0;
  }

  const first = arena.raise(tree.states(context), unitsFor(count));
  tree.setStates(context, first);
  let kept = count;
  for (let state = first + (count - 1) * STATE; state >= first; state -= STATE) {
    if (tree.isContext(tree.successor(state))) {
      cutOffSuccessor(tree, state, order, maxOrder);
    } else {
      tree.setSuccessor(state, 0);
      tree.swap(state, first + --kept * STATE);
    }
  }
  // The root keeps all 256 symbols.
  if (kept === count || order === 0) return context;
  if (kept > 1) {
    thin(tree, context, kept, tree.total(context) > 16 * (kept - 1));
    return context;
  }
  if (kept === 1) thinToOne(tree, context);
  arena.free(first, unitsFor(count));
  if (kept === 1) return context;
  arena.release(context, 1);
  return 0;
}

function cutOffSuccessor(tree: Tree, state: number, order: number, maxOrder: number): void {
  tree.setSuccessor(state, order < maxOrder ? cutOff(tree, tree.successor(state), order + 1, maxOrder) : 0);
}

/** Keeps the first `count` states. The frequencies of the others pass to the escape. */
function thin(tree: Tree, context: number, count: number, halve: boolean): void {
  tree.keep(context, count);
  if (!halve) {
    tree.setFlags(context, tree.flags(context) & ~RESCALED);
    return;
  }
  const first = tree.states(context);
  let escapes = tree.total(context);
  let sum = 0;
  for (let state = first; state < first + count * STATE; state += STATE) {
    escapes -= tree.frequency(state);
    tree.setFrequency(state, (tree.frequency(state) + 1) >> 1);
    sum += tree.frequency(state);
  }
  tree.setTotal(context, sum + ((escapes + 1) >> 1));
}

function thinToOne(tree: Tree, context: number): void {
  tree.keepFirst(context, (tree.frequency(tree.states(context)) + 11) >> 3);
}
