// Finds the earlier places at which the bytes ahead have occurred.
//
// Three hash tables give the newest place that begins with the same two, three and four bytes. Older
// places with the same hash of four hang from the newest: in a chain by age for the fast levels, and
// for the thorough ones in a binary search tree. That is sorted by the bytes that follow, and each
// search rebuilds it with the new place as its root. So the search passes the longest matches, nearest first.
import type { Effort } from './levels.js';
import { MAX_LENGTH } from './symbol-encoder.js';

/** Where content starts in the window. Place 0 can then mean none, and the first literal follows a zero. */
export const START = 16;

/**
 * The shortest match that may be used at a distance. A shorter one seldom pays, and would break the
 * bound on growth: no decision costs over 1.024 bits in the long run, and with this rule no mix of
 * symbols needs so many decisions that a byte grows by a seventh.
 */
export function shortestAt(distance: number): number {
  return distance < 1 << 7 ? 2 : distance < 1 << 15 ? 3 : 4;
}

const MULTIPLIER = 0x9e3779b1 | 0;
const PAIR_BITS = 10;
const TRIPLE_BITS = 15;
const MAX_HASH_BITS = 22;

export class MatchFinder {
  /** The window: the dictionary, and then the bytes ahead. */
  readonly bytes: Uint8Array;
  /** The next place to search from. */
  position = START;
  /** Where the content in the window ends. */
  end = START;
  /** The matches of the last search, each longer than the one before. */
  readonly lengths = new Int32Array(MAX_LENGTH);
  readonly distances = new Int32Array(MAX_LENGTH);
  count = 0;
  private readonly view: DataView;
  private readonly pairs = new Int32Array(1 << PAIR_BITS);
  private readonly triples = new Int32Array(1 << TRIPLE_BITS);
  private readonly heads: Int32Array;
  private readonly hashShift: number;
  /** For each place in the dictionary, the next in its chain, or its lesser and its greater child. */
  private readonly links: Int32Array;

  constructor(
    private readonly effort: Effort,
    capacity: number,
  ) {
    const { dictionarySize, thorough } = effort;
    this.bytes = new Uint8Array(START + capacity);
    this.view = new DataView(this.bytes.buffer);
    const hashBits = Math.min(30 - Math.clz32(dictionarySize), MAX_HASH_BITS);
    this.heads = new Int32Array(1 << hashBits);
    this.hashShift = 32 - hashBits;
    this.links = new Int32Array(dictionarySize * (thorough ? 2 : 1));
  }

  /** Drops one dictionary's length from the window's start, and numbers all places anew. */
  slide(): void {
    const { dictionarySize } = this.effort;
    this.bytes.copyWithin(0, dictionarySize, this.end);
    this.position -= dictionarySize;
    this.end -= dictionarySize;
    for (const table of [this.pairs, this.triples, this.heads, this.links])
      shiftPlaces(table, dictionarySize);
  }

  /** How many bytes agree at two places, given that the first `known` do, up to `limit`. */
  private matchLength(earlier: number, later: number, known: number, limit: number): number {
    const { bytes, view } = this;
    let length = known;
    for (; length + 4 <= limit; length += 4) {
      const difference = view.getInt32(earlier + length) ^ view.getInt32(later + length);
      if (difference !== 0) return length + (Math.clz32(difference) >> 3);
    }
    while (length < limit && bytes[earlier + length] === bytes[later + length]) length++;
    return length;
  }

  /** How long a match at `at` would be, at a distance that has been used before. */
  repeatAt(at: number, distance: number): number {
    const earlier = at - distance - 1;
    // The first distances of a stream are 0, which at its very start points to nothing.
    if (at >= this.end || this.bytes[earlier] !== this.bytes[at] || earlier < START) return 0;
    return this.matchLength(earlier, at, 1, this.limitAt(at));
  }

  /** The most that a match at `at` can cover. */
  private limitAt(at: number): number {
    return Math.min(this.end - at, MAX_LENGTH);
  }

  /** Lists the matches at `position`, and moves on by a byte. Returns the longest's length, or 0. */
  search(): number {
    const at = this.position;
    this.advance(true);
    if (this.count === 0) return 0;
    const last = this.count - 1;
    if (this.lengths[last] === this.effort.goodLength) {
      this.lengths[last] = this.matchLength(
        at - this.distances[last] - 1,
        at,
        this.lengths[last],
        this.limitAt(at),
      );
    }
    return this.lengths[last];
  }

  /** Moves on to `position`, where a match at `distance` ends, and only remembers the places on the way. */
  skipTo(position: number, distance: number): void {
    // In a run or another short period, the last places would take over from all those before them.
    this.position = Math.max(this.position, position - distance - 1 - this.effort.goodLength);
    while (this.position < position) this.advance(false);
  }

  private advance(listing: boolean): void {
    const at = this.position++;
    const limit = Math.min(this.end - at, this.effort.goodLength);
    this.count = 0;
    if (limit < 4) return;
    const word = this.view.getInt32(at);
    const pair = Math.imul(word >>> 16, MULTIPLIER) >>> (32 - PAIR_BITS);
    const triple = Math.imul(word >>> 8, MULTIPLIER) >>> (32 - TRIPLE_BITS);
    const hash = Math.imul(word, MULTIPLIER) >>> this.hashShift;
    // Nothing is longer than `limit`, so that as the best so far keeps everything off the list.
    let best = limit;
    if (listing) {
      best = this.listIfLonger(this.pairs[pair], at, 1, limit);
      if (this.triples[triple] !== this.pairs[pair])
        best = this.listIfLonger(this.triples[triple], at, best, limit);
    }
    const head = this.heads[hash];
    this.pairs[pair] = this.triples[triple] = this.heads[hash] = at;
    if (this.effort.thorough) this.walkTree(head, at, Math.max(best, 3), limit);
    else this.walkChain(head, at, Math.max(best, 3), limit);
  }

  /** Places up to this one have left the dictionary. */
  private floorAt(at: number): number {
    return Math.max(at - this.effort.dictionarySize, 0);
  }

  /** Lists the match at `place` if it beats `best`, and returns the best length then. */
  private listIfLonger(place: number, at: number, best: number, limit: number): number {
    const { bytes } = this;
    if (place <= this.floorAt(at) || best === limit || bytes[place + best] !== bytes[at + best]) return best;
    const length = this.matchLength(place, at, 0, limit);
    if (length <= best || length < shortestAt(at - place - 1)) return best;
    this.list(length, at - place - 1);
    return length;
  }

  private list(length: number, distance: number): void {
    this.lengths[this.count] = length;
    this.distances[this.count++] = distance;
  }

  private walkChain(head: number, at: number, known: number, limit: number): void {
    const { links } = this;
    const mask = this.effort.dictionarySize - 1;
    const floor = this.floorAt(at);
    links[at & mask] = head;
    let best = known;
    for (let place = head, left = this.effort.depth; best < limit && place > floor && left > 0; left--) {
      best = this.listIfLonger(place, at, best, limit);
      place = links[place & mask];
    }
  }

  private walkTree(root: number, at: number, known: number, limit: number): void {
    const { bytes, links } = this;
    const mask = this.effort.dictionarySize - 1;
    const floor = this.floorAt(at);
    // The open links on either side of the new root, and how far the places above them agree with it.
    let lesser = (at & mask) * 2;
    let greater = lesser + 1;
    let lesserLength = 0;
    let greaterLength = 0;
    let best = known;
    for (let place = root, left = this.effort.depth; place > floor && left > 0; left--) {
      const children = (place & mask) * 2;
      const length = this.matchLength(place, at, Math.min(lesserLength, greaterLength), limit);
      if (length > best) {
        best = length;
        this.list(length, at - place - 1);
      }
      if (length === limit) {
        // The two look alike as far as the tree sorts, so the new place takes over from the old.
        links[lesser] = links[children];
        links[greater] = links[children + 1];
        return;
      }
      if (bytes[place + length] < bytes[at + length]) {
        links[lesser] = place;
        lesser = children + 1;
        lesserLength = length;
        place = links[lesser];
      } else {
        links[greater] = place;
        greater = children;
        greaterLength = length;
        place = links[greater];
      }
    }
    links[lesser] = links[greater] = 0;
  }
}

function shiftPlaces(places: Int32Array, amount: number): void {
  for (let index = 0; index < places.length; index++) {
    const place = places[index] - amount;
    // The mask makes 0 of a place that has left the window, without a branch that could not be predicted.
    places[index] = place & ~(place >> 31);
  }
}
