// The .xz container. Its checksums are skipped: core checks every entry's content, and damage that
// leaves the content right harms no one.
import type { DecompressContext } from '@zipwright/core';
import { damaged } from './faults.js';
import { unfilter } from './filters.js';
import type { Input } from './input.js';
import { decodeLzma2 } from './lzma2.js';

const MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const LZMA2 = 0x21;

/** Method 95: one or more streams, each followed by any padding. */
export async function* decodeXz(input: Input, context: DecompressContext): AsyncGenerator<Uint8Array> {
  do {
    yield* decodeStream(input, context);
  } while (await skipPadding(input));
}

/** Says whether anything follows the padding. */
async function skipPadding(input: Input): Promise<boolean> {
  for (;;) {
    const bytes = await input.peek(1);
    const zeros = bytes.findIndex((byte) => byte !== 0);
    input.skip(zeros < 0 ? bytes.length : zeros);
    if (zeros >= 0 || bytes.length === 0) return zeros >= 0;
  }
}

async function* decodeStream(input: Input, context: DecompressContext): AsyncGenerator<Uint8Array> {
  const start = input.position;
  const align = (): Promise<Uint8Array> => input.take((start - input.position) & 3);
  const header = await input.take(12);
  const check = header[7];
  if (MAGIC.some((byte, at) => header[at] !== byte) || header[6] !== 0 || check > 15) {
    throw damaged('no xz stream header');
  }

  let blocks = 0;
  let size = 0;
  for (let words = await input.byte(); words > 0; words = await input.byte(), blocks++) {
    for await (const chunk of await openBlock(input, words * 4 + 3, context)) {
      size += chunk.length;
      yield chunk;
    }
    await align();
    await input.take(check === 0 ? 0 : 4 << Math.floor((check - 1) / 3));
  }

  if ((await takeNumber(input)) !== blocks) throw damaged('the xz index miscounts the blocks');
  for (; blocks > 0; blocks--) {
    await takeNumber(input);
    size -= await takeNumber(input);
  }
  if (size !== 0) throw damaged('the xz index gives another size');
  await align();
  const footer = (await input.take(4 + 12)).subarray(4);
  if (footer[9] !== check || footer[10] !== 0x59 || footer[11] !== 0x5a) throw damaged('no xz stream footer');
}

/** Reads the remaining `length` bytes of a block's header, and returns the block's content. */
async function openBlock(
  input: Input,
  length: number,
  context: DecompressContext,
): Promise<AsyncIterable<Uint8Array>> {
  const end = input.position + length;
  const room = (): number => end - 4 - input.position;
  const flags = await input.byte();
  if (flags & 0x3c) throw damaged('invalid xz block flags');
  if (flags & 0x40) await takeNumber(input);
  if (flags & 0x80) await takeNumber(input);

  const filters: { id: number; properties: Uint8Array }[] = [];
  while (filters.length <= (flags & 3)) {
    const id = await takeNumber(input);
    const propertiesLength = await takeNumber(input);
    if (propertiesLength > room()) throw damaged('an xz block header overflows');
    filters.push({ id, properties: await input.take(propertiesLength) });
  }
  await input.take(end - input.position);

  const last = filters.pop();
  if (last?.id !== LZMA2 || last.properties.length !== 1) throw damaged('an xz block is not LZMA2');
  return filters.reduceRight<AsyncIterable<Uint8Array>>(
    (chunks, { id, properties }) => unfilter(chunks, id, properties),
    decodeLzma2(input, last.properties[0], context),
  );
}

/** A number in groups of seven bits, lowest first. */
async function takeNumber(input: Input): Promise<number> {
  for (let value = 0, shift = 0; shift < 63; shift += 7) {
    const byte = await input.byte();
    value += (byte & 0x7f) * 2 ** shift;
    if (byte < 0x80) return value;
  }
  throw damaged('a number in an xz header is too long');
}
