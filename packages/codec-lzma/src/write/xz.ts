// The .xz container: one stream of one block. It has no check of the content, since the entry has its own.
import { type CompressContext, crc32 } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { LZMA2_FILTER, XZ_END_MAGIC, XZ_MAGIC } from '../framing.js';
import { Encoder } from './encoder.js';
import { groupsOfSeven, uint32 } from './fields.js';
import { encodeLzma2 } from './lzma2.js';

const STREAM_FLAGS = [0, 0];
const INDEX_INDICATOR = 0;

/** Method 95. */
export function* encodeXz(input: ChunkReader, context: CompressContext): Steps {
  const encoder = yield* Encoder.open(input, context);
  const header = blockHeader(encoder.dictionarySize);
  yield Uint8Array.of(...XZ_MAGIC, ...STREAM_FLAGS, ...crcOf(STREAM_FLAGS), ...header);
  const blockSize = header.length + (yield* encodeLzma2(encoder));
  const blockCount = 1;
  const index = withPaddingAndCrc([
    INDEX_INDICATOR,
    blockCount,
    ...groupsOfSeven(blockSize),
    ...groupsOfSeven(encoder.size),
  ]);
  const footer = [...uint32(index.length / 4 - 1), ...STREAM_FLAGS];
  yield Uint8Array.of(...paddingAfter(blockSize), ...index, ...crcOf(footer), ...footer, ...XZ_END_MAGIC);
}

function blockHeader(dictionarySize: number): number[] {
  const wordsAfterFirst = 2;
  const oneFilterAndNoSizes = 0;
  const properties = [2 * (31 - Math.clz32(dictionarySize) - 12)];
  return withPaddingAndCrc([
    wordsAfterFirst,
    oneFilterAndNoSizes,
    LZMA2_FILTER,
    properties.length,
    ...properties,
  ]);
}

/** Pads a record to whole words, and adds its CRC. */
function withPaddingAndCrc(fields: readonly number[]): number[] {
  const padded = [...fields, ...paddingAfter(fields.length)];
  return [...padded, ...crcOf(padded)];
}

function crcOf(bytes: readonly number[]): number[] {
  return uint32(crc32(Uint8Array.from(bytes)));
}

function paddingAfter(length: number): number[] {
  return new Array(-length & 3).fill(0);
}
