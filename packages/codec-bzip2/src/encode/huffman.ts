/** The format allows 20, but bzip2 itself writes no more than this. */
export const MAX_CODE_LENGTH = 17;
const SYMBOL_BITS = 9;

/** The depth of each leaf in a Huffman tree over `weights`, which ascend. */
function leafDepths(weights: Int32Array): Int32Array {
  const leaves = weights.length;
  const nodes = new Int32Array(2 * leaves - 1);
  const parents = new Int32Array(nodes.length);
  nodes.set(weights);
  // Inner nodes are made in ascending order too, so two queues do the work of a heap.
  for (let next = leaves, leaf = 0, inner = leaves; next < nodes.length; next++) {
    for (let side = 0; side < 2; side++) {
      const child = leaf < leaves && (inner === next || nodes[leaf] <= nodes[inner]) ? leaf++ : inner++;
      nodes[next] += nodes[child];
      parents[child] = next;
    }
  }
  const depths = nodes.fill(0);
  for (let node = nodes.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  return depths;
}

/** Code lengths for symbols with these counts. The format gives every symbol a code, used or not. */
export function codeLengths(counts: Int32Array): Uint8Array {
  const sorted = counts.map((count, symbol) => (Math.max(count, 1) << SYMBOL_BITS) | symbol).sort();
  let weights = sorted.map((key) => key >> SYMBOL_BITS);
  let depths = leafDepths(weights);
  // The lightest leaf is the deepest. Flatter weights give a shallower tree.
  while (depths[0] > MAX_CODE_LENGTH) {
    weights = weights.map((weight) => (weight >> 1) + 1);
    depths = leafDepths(weights);
  }
  const lengths = new Uint8Array(counts.length);
  for (let rank = 0; rank < sorted.length; rank++) {
    lengths[sorted[rank] & ((1 << SYMBOL_BITS) - 1)] = depths[rank];
  }
  return lengths;
}

/** The canonical codes for these lengths. */
export function canonicalCodes(lengths: Uint8Array): Int32Array {
  const next = new Int32Array(MAX_CODE_LENGTH + 2);
  for (const length of lengths) next[length + 1]++;
  for (let length = 1; length <= MAX_CODE_LENGTH; length++)
    next[length] = (next[length - 1] + next[length]) << 1;
  return new Int32Array(lengths).map((length) => next[length]++);
}
