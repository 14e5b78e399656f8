// Reduce (APPNOTE 5.2) has two layers. The outer one codes each byte by its place among the usual
// followers of the byte before. The bytes that it gives are literals, and matches behind an escape.
import type { DecompressContext } from '@zipwright/core';
import type { Bits } from './bits.js';
import { damaged } from './faults.js';
import type { Output } from './output.js';

const ESCAPE = 144;
const MAX_FOLLOWERS = 32;
const MIN_MATCH = 3;

export function startReduce(bits: Bits, output: Output, { method = 2 }: DecompressContext): () => void {
  // Each higher method moves one bit of a match's first byte from its length to its distance.
  const lengthBits = 9 - method;
  const longMatch = (1 << lengthBits) - 1;
  const followers = Array.from({ length: 256 }, () => readFollowers(bits)).reverse();
  let last = 0;

  function nextByte(): number {
    const set = followers[last];
    if (set.length === 0 || bits.read(1) === 1) {
      last = bits.read(8);
    } else {
      // PKZIP spends a bit on the place even in a set of one.
      const place = bits.read(Math.max(1, 32 - Math.clz32(set.length - 1)));
      if (place >= set.length) throw damaged('a reduce follower lies outside its set');
      last = set[place];
    }
    return last;
  }

  return () => {
    const byte = nextByte();
    const fields = byte === ESCAPE ? nextByte() : 0;
    if (fields === 0) return output.put(byte);
    let length = fields & longMatch;
    if (length === longMatch) length += nextByte();
    output.copy((fields >> lengthBits) * 256 + nextByte() + 1, length + MIN_MATCH);
  };
}

function readFollowers(bits: Bits): number[] {
  const length = bits.read(6);
  if (length > MAX_FOLLOWERS) throw damaged('a set of reduce followers is too large');
  return Array.from({ length }, () => bits.read(8));
}
