// Decides where a block ends: before a segment whose symbols differ so much from the block's that codes of
// its own would save more than their header costs. Sizes are estimated by entropy.
import { FIRST_DISTANCE, SYMBOLS } from '../format';
import { BLOCK_COUNTS, SEGMENT_COUNTS } from './tokens';

// A header takes about this many bits, and more for each symbol in use.
const PER_HEADER: f32 = 100;
const PER_SYMBOL: f32 = 3.5;

const NOTHING = memory.data(4 * SYMBOLS, 16);

/**
 * n × log2(n) for four counts. A float's exponent is the logarithm's whole part, and a parabola through its
 * mantissa is within 0.008 of the rest. WebAssembly defines each step to the bit, so all machines agree.
 */
// @inline
function timesLog(counts: v128): v128 {
  const value = f32x4.convert_i32x4_s(counts);
  const scale = f32x4.splat(1.0 / 0x800000);
  const straight = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(value, f32x4.splat(1))), scale);
  const fraction = f32x4.sub(straight, f32x4.floor(straight));
  const bulge = f32x4.mul(f32x4.mul(fraction, f32x4.sub(f32x4.splat(1), fraction)), f32x4.splat(0.3466));
  return f32x4.mul(value, f32x4.add(straight, bulge));
}

// @inline
function addLanes(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The bits that the symbols from `first` to `end` would take, with the counts at `one` and `other` added. */
function entropy(one: usize, other: usize, first: u32, end: u32): f32 {
  let total = f32x4.splat(0);
  let sum = f32x4.splat(0);
  for (let at = first << 2; at < end << 2; at += 16) {
    const counts = i32x4.add(v128.load(one + at), v128.load(other + at));
    total = f32x4.add(total, f32x4.convert_i32x4_s(counts));
    sum = f32x4.add(sum, timesLog(counts));
    sum = f32x4.sub(sum, v128.and(i32x4.gt_s(counts, i32x4.splat(0)), f32x4.splat(PER_SYMBOL)));
  }
  return f32x4.extract_lane(timesLog(i32x4.splat(<i32>addLanes(total))), 0) - addLanes(sum);
}

function estimate(one: usize, other: usize): f32 {
  return entropy(one, other, 0, FIRST_DISTANCE) + entropy(one, other, FIRST_DISTANCE, SYMBOLS);
}

export function segmentDiffers(): bool {
  const apart = estimate(BLOCK_COUNTS, NOTHING) + estimate(SEGMENT_COUNTS, NOTHING) + PER_HEADER;
  return apart < estimate(BLOCK_COUNTS, SEGMENT_COUNTS);
}

/** Moves the segment's counts into the block's. */
export function joinSegment(): void {
  for (let at: u32 = 0; at < 4 * SYMBOLS; at += 16) {
    v128.store(at, i32x4.add(v128.load(at, BLOCK_COUNTS), v128.load(at, SEGMENT_COUNTS)), BLOCK_COUNTS);
    v128.store(at, i32x4.splat(0), SEGMENT_COUNTS);
  }
}
