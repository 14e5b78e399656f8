// The model's memory. The encoder drops or thins its model at the moment when its memory runs out,
// so which block is handed out, and when none is, are part of the format.
//
//   | text -> ...gap... | units -> ...gap... <- contexts |
//   START  textEnd      unitsStart  low      high        end
//
// A unit is 12 bytes. Blocks come in 38 size classes, each with a list of free ones. Address 0 means none.

export const UNIT = 12;
const START = 4;
const MAX_UNITS = 128;

/** The units in a block of each class: 1 to 4, then by twos to 12, by threes to 24 and by fours to 128. */
const CLASS_UNITS = Uint8Array.from({ length: 38 }, (_, index) =>
  Math.max(index + 1, 2 * index - 2, 3 * index - 9, 4 * index - 20),
);
/** The smallest class that holds each number of units. */
const CLASS_OF = Uint8Array.from({ length: MAX_UNITS + 1 }, (_, units) =>
  CLASS_UNITS.findIndex((size) => size >= units),
);

// The three words of a free block. No block in use starts with the word FREE.
const MARK = 0;
const NEXT = 1;
const UNITS = 2;
const FREE = -1;

/** Free neighbours are merged again after this many blocks have been sought in the text's gap. */
const MERGE_INTERVAL = 1 << 13;
/** Blocks this near to the text are worth moving away from it. */
const NEAR_TEXT = 16 * 1024;

export class Arena {
  readonly bytes: Uint8Array;
  textEnd = 0;
  unitsStart = 0;
  private low = 0;
  private high = 0;
  private untilMerge = 0;
  private freeUnits = 0;
  private readonly words: Int32Array;
  private readonly freeLists = new Int32Array(CLASS_UNITS.length);

  constructor(readonly size: number) {
    this.bytes = new Uint8Array(START + size);
    this.words = new Int32Array(this.bytes.buffer);
  }

  get used(): number {
    return this.size - (this.high - this.low) - (this.unitsStart - this.textEnd) - this.freeUnits * UNIT;
  }

  /** Frees everything, and gives seven eighths to units. */
  clear(): void {
    this.freeLists.fill(0);
    this.freeUnits = 0;
    this.untilMerge = 0;
    this.clearText();
    this.high = START + this.size;
    this.low = this.unitsStart = this.high - Math.floor(this.size / 8 / UNIT) * 7 * UNIT;
  }

  clearText(): void {
    this.textEnd = START;
  }

  allocateContext(): number {
    if (this.high === this.low) return this.allocate(1);
    this.high -= UNIT;
    return this.high;
  }

  allocate(units: number): number {
    const sizeClass = CLASS_OF[units];
    if (this.freeLists[sizeClass] !== 0) return this.pop(sizeClass);
    const length = CLASS_UNITS[sizeClass] * UNIT;
    if (length > this.high - this.low) return this.scavenge(sizeClass);
    this.low += length;
    return this.low - length;
  }

  /** Makes a block one unit longer, and returns its address then. */
  grow(block: number, units: number): number {
    if (CLASS_OF[units] === CLASS_OF[units + 1]) return block;
    const grown = this.allocate(units + 1);
    if (grown === 0) return 0;
    this.copy(grown, block, units);
    this.free(block, units);
    return grown;
  }

  /** Makes a block shorter, and returns its address then. */
  shrink(block: number, units: number, kept: number): number {
    const sizeClass = CLASS_OF[kept];
    if (sizeClass === CLASS_OF[units]) return block;
    if (this.freeLists[sizeClass] === 0) return this.trim(block, CLASS_OF[units], sizeClass);
    const shrunk = this.pop(sizeClass);
    this.copy(shrunk, block, kept);
    this.free(block, units);
    return shrunk;
  }

  free(block: number, units: number): void {
    const sizeClass = CLASS_OF[units];
    this.set(block, MARK, FREE);
    this.set(block, NEXT, this.freeLists[sizeClass]);
    this.set(block, UNITS, CLASS_UNITS[sizeClass]);
    this.freeLists[sizeClass] = block;
    this.freeUnits += CLASS_UNITS[sizeClass];
  }

  /** Frees a block, into the text's gap if it borders on that. */
  release(block: number, units: number): void {
    if (block === this.unitsStart) this.unitsStart += CLASS_UNITS[CLASS_OF[units]] * UNIT;
    else this.free(block, units);
  }

  /** Moves a block out of the text's way if a higher one is at hand, and returns its address then. */
  raise(block: number, units: number): number {
    const sizeClass = CLASS_OF[units];
    if (block > this.unitsStart + NEAR_TEXT || block > this.freeLists[sizeClass]) return block;
    const raised = this.pop(sizeClass);
    this.copy(raised, block, units);
    this.release(block, units);
    return raised;
  }

  /** Gives the text the free blocks that border on it, and has the rest merged at the next need. */
  widenText(): void {
    this.fenceGap();
    const taken = new Int32Array(CLASS_UNITS.length);
    while (this.get(this.unitsStart, MARK) === FREE) {
      const units = this.get(this.unitsStart, UNITS);
      taken[CLASS_OF[units]]++;
      this.freeUnits -= units;
      this.unitsStart += units * UNIT;
    }
    for (const [sizeClass, count] of taken.entries()) {
      let kept = 0;
      for (let block = this.freeLists[sizeClass], left = count; left > 0; block = this.get(block, NEXT)) {
        if (block >= this.unitsStart) {
          kept = block;
          continue;
        }
        if (kept === 0) this.freeLists[sizeClass] = this.get(block, NEXT);
        else this.set(kept, NEXT, this.get(block, NEXT));
        left--;
      }
    }
    this.untilMerge = 0;
  }

  /** With the gap used up, a block comes from merging, from a larger free one, or from the text's gap. */
  private scavenge(sizeClass: number): number {
    if (this.untilMerge === 0) this.merge();
    for (let larger = sizeClass; larger < CLASS_UNITS.length; larger++) {
      if (this.freeLists[larger] !== 0) return this.trim(this.pop(larger), larger, sizeClass);
    }
    this.untilMerge--;
    const length = CLASS_UNITS[sizeClass] * UNIT;
    if (this.unitsStart - this.textEnd <= length) return 0;
    this.unitsStart -= length;
    return this.unitsStart;
  }

  /** Joins each free block with the free ones after it, and sorts the results into classes anew. */
  private merge(): void {
    this.untilMerge = MERGE_INTERVAL;
    this.fenceGap();
    // A block that another has swallowed has no units. The others are chained in the order of their visits.
    let first = 0;
    let last = 0;
    for (const head of this.freeLists) {
      for (let block = head; block !== 0; block = this.get(block, NEXT)) {
        let units = this.get(block, UNITS);
        if (units === 0) continue;
        for (let next = block + units * UNIT; this.get(next, MARK) === FREE; next = block + units * UNIT) {
          units += this.get(next, UNITS);
          this.set(next, UNITS, 0);
        }
        this.set(block, UNITS, units);
        if (last === 0) first = block;
        else this.set(last, NEXT, block);
        last = block;
      }
    }
    this.freeLists.fill(0);
    this.freeUnits = 0;
    for (let block = first; block !== 0; ) {
      const next = block === last ? 0 : this.get(block, NEXT);
      this.freeStretch(block, this.get(block, UNITS));
      block = next;
    }
  }

  /** Keeps the stale bytes at the start of the gap from passing for a free block. */
  private fenceGap(): void {
    if (this.low !== this.high) this.set(this.low, MARK, 0);
  }

  /** Frees the part of a block that a smaller class does not need. */
  private trim(block: number, from: number, to: number): number {
    this.freeStretch(block + CLASS_UNITS[to] * UNIT, CLASS_UNITS[from] - CLASS_UNITS[to]);
    return block;
  }

  /** Frees any number of units, as blocks that fit their classes exactly. */
  private freeStretch(start: number, count: number): void {
    let block = start;
    let units = count;
    for (; units > MAX_UNITS; units -= MAX_UNITS, block += MAX_UNITS * UNIT) this.free(block, MAX_UNITS);
    if (units === 0) return;
    const sizeClass = CLASS_OF[units];
    const fitting = CLASS_UNITS[sizeClass] === units ? units : CLASS_UNITS[sizeClass - 1];
    if (fitting < units) this.free(block + fitting * UNIT, units - fitting);
    this.free(block, fitting);
  }

  private pop(sizeClass: number): number {
    const block = this.freeLists[sizeClass];
    this.freeLists[sizeClass] = this.get(block, NEXT);
    this.freeUnits -= CLASS_UNITS[sizeClass];
    return block;
  }

  private copy(target: number, source: number, units: number): void {
    for (let word = 0; word < units * 3; word++) this.set(target, word, this.get(source, word));
  }

  private get(block: number, word: number): number {
    return this.words[(block >> 2) + word];
  }

  private set(block: number, word: number, value: number): void {
    this.words[(block >> 2) + word] = value;
  }
}
