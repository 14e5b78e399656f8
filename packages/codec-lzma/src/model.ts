// LZMA's model, which the decoder and the encoder must keep alike: 11-bit probabilities for every
// decision, and a state that remembers the kinds of the last few symbols.

// Where each group of probabilities starts.
export const IS_MATCH = 0;
export const IS_REPEAT = IS_MATCH + 12 * 16;
export const IS_OLDER = IS_REPEAT + 12;
export const IS_PAST_SECOND = IS_OLDER + 12;
export const IS_FOURTH = IS_PAST_SECOND + 12;
export const IS_LONG = IS_FOURTH + 12;
export const SLOT = IS_LONG + 12 * 16;
export const SHORT_DISTANCE = SLOT + 4 * 64;
export const ALIGN = SHORT_DISTANCE + 128;
export const MATCH_LENGTH = ALIGN + 16;
export const REPEAT_LENGTH = MATCH_LENGTH + 514;
export const LITERAL = REPEAT_LENGTH + 514;

// Within a group for lengths: two choices, then trees for 2 to 9 and 10 to 17 by phase, and one for the rest.
export const SHORT_LENGTHS = 2;
export const MIDDLE_LENGTHS = 130;
export const LONG_LENGTHS = 258;

/** A distance is a slot, for its two highest bits, and the rest. From this slot on, most of that is not modelled. */
export const FIRST_FAR_SLOT = 14;

/** Even odds for everything, with `literalBits` bits of context for literals. */
export function newModel(literalBits: number): Uint16Array {
  return new Uint16Array(LITERAL + (0x300 << literalBits)).fill(1024);
}

/** States below this one follow a literal. */
export const AFTER_MATCH = 7;

export function afterLiteral(state: number): number {
  return state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
}

export function afterMatch(state: number): number {
  return state < AFTER_MATCH ? 7 : 10;
}

/** A repeat uses one of the last four distances again. One of a single byte can use only the newest. */
export function afterRepeat(state: number, length: number): number {
  return state >= AFTER_MATCH ? 11 : length === 1 ? 9 : 8;
}

/** Makes `distance` the newest of the four at `base`, in place of the one of that `age`. */
export function promote(distances: Int32Array, base: number, distance: number, age: number): void {
  for (let place = base + age; place > base; place--) distances[place] = distances[place - 1];
  distances[base] = distance;
}
