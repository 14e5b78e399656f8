// Deflate. The input passes these stages, a segment of a few kilobytes at a time:
//
//   links.ts            links each position to an earlier one that may start with the same bytes
//   lazy-parser.ts      follows the links, and turns the segment into tokens: literals and matches
//   optimal-parser.ts   parses it once more, at the highest levels
//   splitter.ts         adds the segment to the current block, or ends the block before it
//   block.ts            makes the block's codes and writes it
import { INPUT, MAX_MATCH, OUTPUT, SYMBOLS } from '../format';
import { padToByte, sink, startOutput } from './bits';
import { writeBlock, writeStored } from './block';
import { parseLazily, startParsing } from './lazy-parser';
import { forgetLinks, isCrowded, linkLongUpTo, linkUpTo, skipLongLinks } from './links';
import { parseOptimally } from './optimal-parser';
import { updatePrices } from './prices';
import { joinSegment, segmentDiffers } from './splitter';
import { BLOCK_COUNTS, parsed, SEGMENT_COUNTS, TOKENS } from './tokens';

/** By level: how many candidates a match may try, and the length that is good enough. */
const EFFORT = memory.data<u8>([0, 0, 1, 2, 3, 4, 6, 32, 12, 48]);
const ENOUGH = memory.data<u8>([0, 3, 16, 24, 32, 48, 64, 250, 48, 128]);
/** The levels below this one are for speed, and make no long links. */
const FIRST_THOROUGH_LEVEL: u32 = 4;
const FIRST_OPTIMAL_LEVEL: u32 = 8;

/** A segment has at least this many tokens: fewer would say too little about their statistics. */
const SEGMENT_TOKENS: u32 = 768;
/** Links are made for this many bytes at a time, so that the parser finds them in the cache. */
const STRETCH: u32 = 2048;

function parseSegment(end: usize, level: u32): void {
  const at = parsed.at;
  const token = parsed.token;
  const effort = <i32>load<u8>(level, EFFORT);
  const enough = <u32>load<u8>(level, ENOUGH);
  updatePrices();
  let crowded = false;
  while (parsed.at < end && parsed.token < token + 4 * SEGMENT_TOKENS) {
    const stop = min(parsed.at + STRETCH, end);
    // The last match may start just before the stop, after two literals.
    const reach = min(stop + MAX_MATCH + 2, end);
    linkUpTo(reach);
    if (parsed.at === at) crowded = level >= FIRST_THOROUGH_LEVEL && isCrowded(at, stop);
    if (crowded) linkLongUpTo(reach);
    else skipLongLinks(stop);
    parseLazily(stop, end, effort, enough, crowded);
  }
  if (level < FIRST_OPTIMAL_LEVEL) return;
  const stop = parsed.at;
  updatePrices();
  memory.fill(SEGMENT_COUNTS, 0, 4 * SYMBOLS);
  parsed.at = at;
  parsed.token = token;
  // In crowded content long matches are the rule, so the choice among them decides the size.
  parseOptimally(stop, effort, crowded ? MAX_MATCH : enough, crowded);
}

function writeBlocks(start: usize, end: usize, level: u32, last: bool): void {
  // Hashes read a little past the end, where an earlier call's bytes must not sway them.
  v128.store(end, i32x4.splat(0));
  forgetLinks();
  startParsing(start);
  let firstToken = TOKENS;
  while (parsed.at < end) {
    const at = parsed.at;
    const token = parsed.token;
    parseSegment(end, level);
    if (at > start && segmentDiffers()) {
      writeBlock(start, at, firstToken, token, false);
      memory.fill(BLOCK_COUNTS, 0, 4 * SYMBOLS);
      start = at;
      firstToken = token;
    }
    joinSegment();
  }
  writeBlock(start, end, firstToken, parsed.token, last);
  memory.fill(BLOCK_COUNTS, 0, 4 * SYMBOLS);
}

/**
 * Deflates `length` bytes at `INPUT`, at most `MAX_INPUT`, of which the first `history` are only there for
 * matches to refer to. Returns the length of the output. Unless it is the `last`, the output ends with an
 * empty stored block where that is needed to fill a byte, so the outputs of several calls can be joined.
 */
export function deflate(length: u32, history: u32, level: u32, last: bool): u32 {
  const end = INPUT + length;
  startOutput();
  if (level === 0) writeStored(INPUT + history, end, last);
  else writeBlocks(INPUT + history, end, level, last);
  if (last) padToByte();
  else if (sink.count) writeStored(end, end, false);
  return <u32>(sink.out - OUTPUT);
}
