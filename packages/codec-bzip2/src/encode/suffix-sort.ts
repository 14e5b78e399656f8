// Induced sorting (SA-IS; Nong, Zhang and Chan, 2009), which takes linear time on any input.
// A suffix is "small" when it sorts before the next one and "large" otherwise; a "valley" is a small
// suffix after a large one. Once the valleys are in order, two sweeps place all the others.
// Each loop has a function of its own, so that the engine optimises it once and keeps the result.

type Text = Uint8Array | Int32Array;

/** Where the suffixes that begin with each symbol start, and one more entry for the end. */
function bucketBounds(text: Text, alphabet: number): Int32Array {
  const bounds = new Int32Array(alphabet + 1);
  for (let at = 0; at < text.length; at++) bounds[text[at] + 1]++;
  for (let symbol = 0; symbol < alphabet; symbol++) bounds[symbol + 1] += bounds[symbol];
  return bounds;
}

/** Fills the end of `valleys` with their positions in text order, and returns where they start. */
function findValleys(text: Text, valleys: Int32Array): number {
  let first = valleys.length;
  let nextIsSmall = 0;
  for (let at = text.length - 2; at >= 0; at--) {
    // Arithmetic in place of branches, which would be mispredicted every few bytes.
    const isSmall = (text[at] - text[at + 1] - nextIsSmall) >>> 31;
    valleys[first - 1] = at + 1;
    first -= nextIsSmall & ~isSmall;
    nextIsSmall = isSmall;
  }
  return first;
}

/** Puts valleys at the ends of their buckets, keeping their order. */
function seed(text: Text, order: Int32Array, valleys: Int32Array, ends: Int32Array): void {
  for (let index = valleys.length - 1; index >= 0; index--) {
    const at = valleys[index];
    order[--ends[text[at]]] = at;
  }
}

/**
 * Places the large suffixes. In both sweeps a positive entry asks for the suffix before it to be
 * placed, and a complemented one does not. `keep` is -1 to keep finished entries and 0 to drop them.
 */
function induceLarge(text: Text, order: Int32Array, starts: Int32Array, keep: number): void {
  const last = text.length - 1;
  order[starts[text[last]]++] = text[last - 1] < text[last] ? ~last : last;
  for (let rank = 0; rank <= last; rank++) {
    const entry = order[rank];
    if (entry > 0) {
      const at = entry - 1;
      const symbol = text[at];
      order[rank] = ~entry & keep;
      order[starts[symbol]++] = at > 0 ? at ^ ((text[at - 1] - symbol) >> 31) : 0;
    } else if (entry < 0) {
      order[rank] = ~entry;
    }
  }
}

/** Places the small suffixes. Valleys are left complemented, as are the entries that were kept. */
function induceSmall(text: Text, order: Int32Array, ends: Int32Array): void {
  for (let rank = text.length - 1; rank >= 0; rank--) {
    const at = order[rank] - 1;
    if (at >= 0) {
      const symbol = text[at];
      order[--ends[symbol]] = at > 0 ? at ^ ((symbol - text[at - 1]) >> 31) : 0;
    }
  }
}

function induce(text: Text, order: Int32Array, valleys: Int32Array, bounds: Int32Array, keep: number): void {
  order.fill(0);
  seed(text, order, valleys, bounds.slice(1));
  induceLarge(text, order, bounds.slice(), keep);
  induceSmall(text, order, bounds.slice(1));
}

/** Moves the complemented entries to the end of `order`, as plain positions. */
function gatherValleys(order: Int32Array): void {
  let top = order.length - 1;
  for (let rank = top; rank >= 0; rank--) {
    const entry = order[rank];
    order[top] = ~entry;
    top += entry >> 31;
  }
}

/** Valleys are at least two apart, so half of a position is a slot of its own. */
function noteLengths(valleys: Int32Array, slots: Int32Array): void {
  const last = valleys.length - 1;
  // The last stretch runs into the end of the text, and so equals no other.
  slots[valleys[last] >> 1] = 0;
  for (let index = 0; index < last; index++) {
    slots[valleys[index] >> 1] = valleys[index + 1] - valleys[index] + 1;
  }
}

/** Replaces the length of each stretch between valleys by its rank. Returns how many differ. */
function nameStretches(text: Text, sorted: Int32Array, slots: Int32Array): number {
  let names = 0;
  let previous = 0;
  let previousLength = -1;
  for (let rank = 0; rank < sorted.length; rank++) {
    const at = sorted[rank];
    const length = slots[at >> 1];
    let same = 0;
    if (length === previousLength) while (same < length && text[at + same] === text[previous + same]) same++;
    if (same !== previousLength || same !== length) names++;
    slots[at >> 1] = names - 1;
    previous = at;
    previousLength = length;
  }
  return names;
}

function lookUp(target: Int32Array, table: Int32Array, keys: Int32Array, shift: number): void {
  for (let index = 0; index < keys.length; index++) target[index] = table[keys[index] >> shift];
}

function dropComplements(order: Int32Array): void {
  for (let rank = 0; rank < order.length; rank++) order[rank] ^= order[rank] >> 31;
}

/**
 * Fills `order`, which is as long as `text`, with the starts of the suffixes in sorted order.
 * Symbols are below `alphabet`. `spare` is scratch space of the same length.
 */
export function sortSuffixes(text: Text, alphabet: number, order: Int32Array, spare: Int32Array): void {
  if (text.length < 2) {
    order.fill(0);
    return;
  }
  const bounds = bucketBounds(text, alphabet);
  const first = findValleys(text, spare);
  const valleys = spare.subarray(first);
  if (valleys.length > 1) {
    const tail = order.subarray(order.length - valleys.length);
    induce(text, order, valleys, bounds, 0);
    gatherValleys(order);
    noteLengths(valleys, order);
    const names = nameStretches(text, tail, order);
    if (names < valleys.length) {
      // Stretches repeat: the order of the valleys is that of the suffixes of the text of names.
      const head = order.subarray(0, valleys.length);
      lookUp(tail, order, valleys, 1);
      sortSuffixes(tail, names, head, spare.subarray(0, first));
      lookUp(tail, valleys, head, 0);
    }
    valleys.set(tail);
  }
  induce(text, order, valleys, bounds, -1);
  dropComplements(order);
}
