// The .xz container. Its checksums are skipped: core checks every entry's content, and damage that
// leaves the content right harms no one.
import type { DecompressContext } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { LZMA2_FILTER, XZ_END_MAGIC, XZ_MAGIC } from '../framing.js';
import { damaged } from './faults.js';
import { unfilter } from './filters.js';
import { decodeLzma2 } from './lzma2.js';

/** Method 95: one or more streams, each followed by any padding. */
export function* decodeXz(input: ChunkReader, context: DecompressContext): Steps {
  do {
    yield* decodeStream(input, context);
  } while (yield* skipPadding(input));
}

/** Says whether anything follows the padding. */
function* skipPadding(input: ChunkReader): Steps<boolean> {
  for (;;) {
    const bytes = yield* input.peek(1);
    const zeros = bytes.findIndex((byte) => byte !== 0);
    input.skip(zeros < 0 ? bytes.length : zeros);
    if (zeros >= 0 || bytes.length === 0) return zeros >= 0;
  }
}

function* decodeStream(input: ChunkReader, context: DecompressContext): Steps {
  const start = input.position;
  const align = (): Steps<Uint8Array> => input.take((start - input.position) & 3);
  const header = yield* input.take(12);
  const check = header[7];
  if (XZ_MAGIC.some((byte, at) => header[at] !== byte) || header[6] !== 0 || check > 15) {
    throw damaged('no xz stream header');
  }

  let blocks = 0;
  let size = 0;
  for (let words = (yield* input.take(1))[0]; words > 0; words = (yield* input.take(1))[0], blocks++) {
    for (const step of yield* openBlock(input, words * 4 + 3, context)) {
      if (ArrayBuffer.isView(step)) size += step.length;
      yield step;
    }
    yield* align();
    yield* input.take(check === 0 ? 0 : 4 << Math.floor((check - 1) / 3));
  }

  if ((yield* takeNumber(input)) !== blocks) throw damaged('the xz index miscounts the blocks');
  for (; blocks > 0; blocks--) {
    yield* takeNumber(input);
    size -= yield* takeNumber(input);
  }
  if (size !== 0) throw damaged('the xz index gives another size');
  yield* align();
  const footer = (yield* input.take(4 + 12)).subarray(4);
  if (footer[9] !== check || XZ_END_MAGIC.some((byte, at) => footer[10 + at] !== byte))
    throw damaged('no xz stream footer');
}

/** Reads the remaining `length` bytes of a block's header, and returns the block's content. */
function* openBlock(input: ChunkReader, length: number, context: DecompressContext): Steps<Steps> {
  const end = input.position + length;
  const room = (): number => end - 4 - input.position;
  const flags = (yield* input.take(1))[0];
  if (flags & 0x3c) throw damaged('invalid xz block flags');
  if (flags & 0x40) yield* takeNumber(input);
  if (flags & 0x80) yield* takeNumber(input);

  const filters: { id: number; properties: Uint8Array }[] = [];
  while (filters.length <= (flags & 3)) {
    const id = yield* takeNumber(input);
    const propertiesLength = yield* takeNumber(input);
    if (propertiesLength > room()) throw damaged('an xz block header overflows');
    filters.push({ id, properties: yield* input.take(propertiesLength) });
  }
  yield* input.take(end - input.position);

  const last = filters.pop();
  if (last?.id !== LZMA2_FILTER || last.properties.length !== 1) throw damaged('an xz block is not LZMA2');
  return filters.reduceRight(
    (steps, { id, properties }) => unfilter(steps, id, properties),
    decodeLzma2(input, last.properties[0], context),
  );
}

/** A number in groups of seven bits, lowest first. */
function* takeNumber(input: ChunkReader): Steps<number> {
  for (let value = 0, shift = 0; shift < 63; shift += 7) {
    const byte = (yield* input.take(1))[0];
    value += (byte & 0x7f) * 2 ** shift;
    if (byte < 0x80) return value;
  }
  throw damaged('a number in an xz header is too long');
}
