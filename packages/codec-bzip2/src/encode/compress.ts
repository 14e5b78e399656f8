import type { CompressContext } from '@zipwright/core';
import { combineCrc } from '../crc.js';
import { discard } from '../discard.js';
import { DIGIT_ZERO, END_MARK, LEVEL_BYTES, MAX_LEVEL, SIGNATURE } from '../format.js';
import { BlockRunner, type HireWorkers, type Parcel } from '../threads/block-runner.js';
import { BitWriter } from './bit-writer.js';
import { type EncodedBlock, encodeBlock } from './block.js';
import { RunPacker } from './run-packer.js';

/** bzip2 itself leaves this much of a block unused, so other decoders are only tried that far. */
const BLOCK_MARGIN = 18;

export type HireEncoders = HireWorkers<Parcel, EncodedBlock>;

/** Gives the blocks in order, while the runner works on the next few. */
async function* encodeBlocks(
  input: AsyncIterable<Uint8Array>,
  level: number,
  runner: BlockRunner<Parcel, EncodedBlock>,
): AsyncGenerator<EncodedBlock> {
  const packer = new RunPacker(level * LEVEL_BYTES - BLOCK_MARGIN);
  const started: (() => Promise<EncodedBlock>)[] = [];
  for await (const chunk of input) {
    await runner.advance(chunk.length);
    for (const packed of packer.push(chunk)) {
      started.push(runner.start({ bytes: packed }));
      if (started.length >= runner.depth) yield started.splice(0, 1)[0]();
    }
  }
  const last = packer.take();
  if (last.length > 0) started.push(runner.start({ bytes: last }));
  for (const result of started) yield result();
}

export async function* compress(
  input: AsyncIterable<Uint8Array>,
  context: CompressContext,
  hire?: HireEncoders,
): AsyncGenerator<Uint8Array> {
  const { level: asked = MAX_LEVEL, signal } = context;
  if (!Number.isInteger(asked) || asked < 0 || asked > MAX_LEVEL) {
    throw new RangeError(`The level must be a whole number from 0 to 9, not ${asked}`);
  }
  signal?.throwIfAborted();
  const level = Math.max(asked, 1);
  const writer = new BitWriter();
  writer.write(24, SIGNATURE);
  writer.write(8, DIGIT_ZERO + level);
  const runner = new BlockRunner(encodeBlock, hire, context);
  let crc = 0;
  try {
    for await (const block of encodeBlocks(input, level, runner)) {
      crc = combineCrc(crc, block.crc);
      writer.append(block);
      discard(block.bytes);
      yield writer.take().bytes;
    }
    runner.finish();
  } finally {
    runner.release();
  }
  signal?.throwIfAborted();
  writer.writeMark(END_MARK, crc);
  writer.pad();
  yield writer.take().bytes;
}
