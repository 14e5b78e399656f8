// Decodes the symbols of a block: in a hot loop while there is input to spare, and one by one near its end.
import { INPUT } from '../format';
import {
  BAD_DISTANCE,
  BAD_SYMBOL,
  cursor,
  FINISHED,
  NEEDS_INPUT,
  OUTPUT_FULL,
  overran,
  peek,
} from './cursor';
import {
  DISTANCE_ROOT,
  DISTANCE_TABLE,
  decodeValue,
  distanceEntry,
  END,
  EXCEPTIONAL,
  LITERAL,
  LITERAL_ROOT,
  LITERAL_TABLE,
  literalEntry,
  resolve,
} from './tables';

/** A round of the hot loop refills three times at most, and each time loads 8 bytes and passes 7. */
const INPUT_MARGIN: u32 = 24;

/** Copies a match, and may write up to 31 bytes of rubbish after it. */
// @inline
function copyMatch(out: usize, distance: u32, length: u32): void {
  const end = out + length;
  let from = out - distance;
  if (distance >= 16) {
    // Most matches end within these 32 bytes, so the loop's branch is rarely mispredicted.
    do {
      v128.store(out, v128.load(from));
      v128.store(out, v128.load(from, 16), 16);
      from += 32;
      out += 32;
    } while (out < end);
  } else {
    // The match overlaps itself. One vector of the repeating pattern is stored at multiples of its period.
    const pattern = i8x16.swizzle(v128.load(from), v128.load(distance << 4, PERIODS));
    const step = <u32>load<u8>(distance, STEPS);
    do {
      v128.store(out, pattern);
      out += step;
    } while (out < end);
  }
}

/** For each distance below 16, the numbers 0 to 15 modulo that distance. */
const PERIODS = memory.data(256, 16);
/** For each distance below 16, its greatest multiple that fits a vector. */
const STEPS = memory.data(16);
for (let at: u32 = 16; at < 256; at++) {
  store<u8>(at, (at & 15) % (at >> 4), PERIODS);
  store<u8>(at >> 4, 16 - (16 % (at >> 4)), STEPS);
}

/**
 * The hot loop. It stops before a symbol that is not a literal or a valid match, and leaves that to
 * `decodeSymbols`.
 *
 * `bits` holds the next `count` bits. A refill has no branch: it ORs in eight bytes, and passes as many
 * whole bytes as fitted, which makes `count` 56 to 63. Only the low six bits of `count` are meant, so a
 * whole table entry can be subtracted from it, as it can be the count of a shift.
 */
function decodeMany(): void {
  const inputEnd = INPUT + (cursor.end >> 3) - INPUT_MARGIN;
  const limit = cursor.limit;
  let out = cursor.out;
  let input = INPUT + (cursor.position >> 3) + 7;
  let bits = peek();
  let count: u32 = 56 - (cursor.position & 7);
  let entry = literalEntry(bits);

  // Each round starts with its entry looked up, so that the load overlaps the previous copy.
  while (input < inputEnd && out < limit) {
    bits |= load<u64>(input) << count;
    input += (~count >> 3) & 7;
    count |= 56;

    if (entry & LITERAL) {
      // Codes in the root table have at most 11 bits, so three and the next look-up need no refill.
      store<u8>(out++, entry >> 16);
      bits >>= entry;
      count -= entry;
      entry = literalEntry(bits);
      if (entry & LITERAL) {
        store<u8>(out++, entry >> 16);
        bits >>= entry;
        count -= entry;
        entry = literalEntry(bits);
        if (entry & LITERAL) {
          store<u8>(out++, entry >> 16);
          bits >>= entry;
          count -= entry;
          entry = literalEntry(bits);
          continue;
        }
      }
      bits |= load<u64>(input) << count;
      input += (~count >> 3) & 7;
      count |= 56;
    }

    if (entry & EXCEPTIONAL) {
      entry = resolve(entry, bits, LITERAL_TABLE, LITERAL_ROOT);
      if (entry & EXCEPTIONAL) break;
      if (entry & LITERAL) {
        store<u8>(out++, entry >> 16);
        bits >>= entry;
        count -= entry;
        entry = literalEntry(bits);
        continue;
      }
    }

    // A refill leaves all 64 bits valid, whatever `count` says. A match of deflate takes at most 48, which
    // leaves enough for the next look-up. Only the longest lengths of Deflate64 take more.
    if ((entry & 31) > 20) break;
    const length = decodeValue(entry, bits);
    const rest = bits >> entry;
    let far = distanceEntry(rest);
    if (far & EXCEPTIONAL) {
      far = resolve(far, rest, DISTANCE_TABLE, DISTANCE_ROOT);
      if (far & EXCEPTIONAL) break;
    }
    const distance = decodeValue(far, rest);
    if (distance > <u32>(out - cursor.oldest)) break;
    bits = rest >> far;
    count -= entry + far;
    entry = literalEntry(bits);
    copyMatch(out, distance, length);
    out += length;
  }

  cursor.position = ((<u32>(input - INPUT)) << 3) - (count & 63);
  cursor.out = out;
}

/** Decodes up to the end of the block, of the input or of the room for output. */
export function decodeSymbols(): i32 {
  while (cursor.out < cursor.limit) {
    if (cursor.position + 16 * INPUT_MARGIN < cursor.end) decodeMany();
    if (cursor.out >= cursor.limit) break;
    const start = cursor.position;
    const outcome = decodeOne();
    if (outcome === NEEDS_INPUT) cursor.position = start;
    if (outcome !== GO_ON) return outcome;
  }
  return OUTPUT_FULL;
}

const GO_ON = -1;

function decodeOne(): i32 {
  let bits = peek();
  let entry = resolve(literalEntry(bits), bits, LITERAL_TABLE, LITERAL_ROOT);
  cursor.position += entry & 255;
  if (overran()) return NEEDS_INPUT;
  if (entry & EXCEPTIONAL) return entry & END ? FINISHED : BAD_SYMBOL;
  if (entry & LITERAL) {
    store<u8>(cursor.out++, entry >> 16);
    return GO_ON;
  }
  const length = decodeValue(entry, bits);

  bits = peek();
  entry = resolve(distanceEntry(bits), bits, DISTANCE_TABLE, DISTANCE_ROOT);
  cursor.position += entry & 255;
  if (overran()) return NEEDS_INPUT;
  if (entry & EXCEPTIONAL) return BAD_SYMBOL;
  const distance = decodeValue(entry, bits);
  if (distance > <u32>(cursor.out - cursor.oldest)) return BAD_DISTANCE;
  copyMatch(cursor.out, distance, length);
  cursor.out += length;
  return GO_ON;
}
