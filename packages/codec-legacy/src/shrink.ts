// Shrink (APPNOTE 5.1) is LZW. A code stands for an earlier code's string and one more byte. The
// encoder says when codes widen, and when those that no other code extends become free again.
import type { Bits } from './bits.js';
import { damaged } from './faults.js';
import { LONGEST_SYMBOL, type Output } from './output.js';

const CONTROL = 256;
const WIDEN = 1;
const FREE_LEAVES = 2;
const FIRST_STRING = 257;
const MAX_WIDTH = 13;
const CODES = 1 << MAX_WIDTH;
/** The prefix of a free code. */
const NONE = CONTROL;

export function startShrink(bits: Bits, output: Output): () => void {
  const prefixes = new Uint16Array(CODES).fill(NONE);
  const lastBytes = new Uint8Array(CODES);
  const isPrefix = new Uint8Array(CODES);
  const backwards = new Uint8Array(LONGEST_SYMBOL);
  let width = 9;
  /** No code below this one is free. */
  let free = FIRST_STRING;
  let previous = NONE;
  let previousStart = 0;

  function freeLeaves(): void {
    isPrefix.fill(0);
    for (let code = FIRST_STRING; code < CODES; code++) isPrefix[prefixes[code]] = 1;
    for (let code = FIRST_STRING; code < CODES; code++) if (!isPrefix[code]) prefixes[code] = NONE;
    free = FIRST_STRING;
  }

  /** Puts out the string of `code`, and returns its first byte. */
  function spell(code: number): number {
    let length = 0;
    let link = code;
    for (; link >= CONTROL; link = prefixes[link]) {
      // A code can be its own prefix, when that was freed just before. Using such a code is the damage.
      if (link === NONE || length === LONGEST_SYMBOL - 1) throw damaged('a shrink code stands for no string');
      backwards[length++] = lastBytes[link];
    }
    output.put(link);
    while (length > 0) output.put(backwards[--length]);
    return link;
  }

  return () => {
    const code = bits.read(width);
    if (code === CONTROL) {
      const command = bits.read(width);
      if (command === WIDEN && width < MAX_WIDTH) width++;
      else if (command === FREE_LEAVES) freeLeaves();
      else throw damaged('a shrink command is invalid');
      return;
    }
    while (free < CODES && prefixes[free] !== NONE) free++;
    const adds = previous !== NONE && free < CODES;
    // The new code ends in this string's first byte. If this string uses it, both start as the previous did.
    if (adds) {
      prefixes[free] = previous;
      lastBytes[free] = previousStart;
    }
    previousStart = spell(code);
    if (adds) lastBytes[free] = previousStart;
    previous = code;
  };
}
