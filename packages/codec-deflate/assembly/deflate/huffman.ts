// Makes Huffman codes from counts.
import { FIRST_DISTANCE, MAX_CODE_LENGTH, nextCode, SORTED, sortByLength } from '../format';

/** `count << 9 | symbol` for each symbol in use: first in order of symbol, then in rising order. */
const KEYS = memory.data(4 * FIRST_DISTANCE + 16, 16);
const LEAVES = memory.data(4 * FIRST_DISTANCE + 16, 16);
/** For each inner node of the tree: its weight, then its parent, and at last its depth. */
const NODES = memory.data(4 * FIRST_DISTANCE, 16);
/** How many codes there are of each length. */
const PER_LENGTH = memory.data(4 * (MAX_CODE_LENGTH + 2), 16);
const HEAVIEST: u32 = 0x7fffffff;

/** A key's place is the number of smaller keys. With so few, counting by vectors beats any sort that branches. */
function sortKeys(size: u32): void {
  v128.store(size, i32x4.splat(HEAVIEST), KEYS);
  for (let at: u32 = 0; at < size; at += 16) {
    const keys = v128.load(at, KEYS);
    let places = i32x4.splat(0);
    for (let other: u32 = 0; other < size; other += 4) {
      places = i32x4.sub(places, i32x4.gt_s(keys, v128.load32_splat(other, KEYS)));
    }
    v128.store(at, places, NODES);
  }
  for (let at: u32 = 0; at < size; at += 4)
    store<u32>(load<u32>(at, NODES) << 2, load<u32>(at, KEYS), LEAVES);
  store<u32>(size, HEAVIEST, LEAVES);
}

/** Joins the two lightest until one is left. Nodes arise in order of weight, so two queues replace a heap. */
function buildTree(root: u32): void {
  let leaf: u32 = 0;
  let node: u32 = 0;
  for (let made: u32 = 0; made <= root; made += 4) {
    let weight: u32 = 0;
    store<u32>(made, HEAVIEST, NODES);
    for (let child = 0; child < 2; child++) {
      const leafWeight = load<u32>(leaf, LEAVES) >> 9;
      const nodeWeight = load<u32>(node, NODES);
      const takesNode = nodeWeight < leafWeight;
      weight += min(leafWeight, nodeWeight);
      store<u32>(node, select(made, nodeWeight, takesNode), NODES);
      node += (<u32>takesNode) << 2;
      leaf += (<u32>!takesNode) << 2;
    }
    store<u32>(made, weight, NODES);
  }
}

// @inline
function addCodes(length: u32, count: i32): void {
  store<i32>(length << 2, load<i32>(length << 2, PER_LENGTH) + count, PER_LENGTH);
}

/**
 * Counts the codes of each length. From the root down, each inner node splits one code into two that are
 * a bit longer. A node that lies too deep splits the longest code that can still be split, so the
 * code stays complete and within the limit.
 */
function countLengths(root: u32, limit: u32): void {
  for (let at: u32 = 0; at < 64; at += 16) v128.store(at, i32x4.splat(0), PER_LENGTH);
  addCodes(1, 2);
  store<u32>(root, 0, NODES);
  for (let node = <i32>root - 4; node >= 0; node -= 4) {
    const depth = load<u32>(load<u32>(node, NODES), NODES) + 1;
    store<u32>(node, depth, NODES);
    let length = min(depth, limit - 1);
    while (!load<u32>(length << 2, PER_LENGTH)) length--;
    addCodes(length, -1);
    addCodes(length + 1, 2);
  }
}

/** Writes a code length of at most `limit` for each of `symbols` 32-bit counts, and 0 for those unused. */
export function chooseLengths(counts: usize, symbols: u32, limit: u32, lengths: usize): void {
  let size: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const count = load<u32>(counts + (symbol << 2));
    store<u8>(lengths + symbol, 0);
    store<u32>(size, (count << 9) | symbol, KEYS);
    size += (<u32>(count !== 0)) << 2;
  }
  // Some inflaters refuse an incomplete code, so unused symbols make up the two that a tree needs.
  for (let symbol: u32 = 0; size < 8; symbol++) {
    if (load<u32>(counts + (symbol << 2))) continue;
    store<u32>(size, symbol, KEYS);
    size += 4;
  }
  sortKeys(size);
  buildTree(size - 8);
  countLengths(size - 8, limit);
  for (let length = limit, leaf: u32 = 0; length > 0; length--) {
    for (let left = load<u32>(length << 2, PER_LENGTH); left > 0; left--, leaf += 4) {
      store<u8>(lengths + (load<u32>(leaf, LEAVES) & 511), length);
    }
  }
}

/** Writes `code << 8 | length`, in 32 bits, for each symbol that has a length. */
export function assignCodes(lengths: usize, symbols: u32, codes: usize): void {
  const used = sortByLength(lengths, symbols);
  for (let index: u32 = 0, code: u32 = 0; index < used; index++) {
    const symbol = <u32>load<u16>(index << 1, SORTED);
    const length = <u32>load<u8>(lengths + symbol);
    store<u32>(codes + (symbol << 2), (code << 8) | length);
    code = nextCode(code, length);
  }
}
