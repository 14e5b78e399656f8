import type { CompressContext } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { BlockRunner } from '../block-runner.js';
import { combineCrc } from '../crc.js';
import { ENCODE_WORKER } from '../embedded.js';
import { DIGIT_ZERO, END_MARK, LEVEL_BYTES, MAX_LEVEL, SIGNATURE } from '../format.js';
import { freeBuffer } from '../free-buffer.js';
import { BitWriter } from './bit-writer.js';
import { type EncodedBlock, encodeBlock } from './block.js';
import { RunPacker } from './run-packer.js';

/** bzip2 itself leaves this much of a block unused, so other decoders are only tried that far. */
const BLOCK_MARGIN = 18;

export function* compress(input: ChunkReader, context: CompressContext): Steps {
  const { level: asked = MAX_LEVEL } = context;
  if (!Number.isInteger(asked) || asked < 0 || asked > MAX_LEVEL) {
    throw new RangeError(`The level must be a whole number from 0 to 9, not ${asked}`);
  }
  const level = Math.max(asked, 1);
  const writer = new BitWriter();
  writer.write(24, SIGNATURE);
  writer.write(8, DIGIT_ZERO + level);
  const packer = new RunPacker(level * LEVEL_BYTES - BLOCK_MARGIN);
  const runner = new BlockRunner(encodeBlock, ENCODE_WORKER, context);
  const started: Steps<EncodedBlock>[] = [];
  let crc = 0;

  /** Writes the oldest blocks, while the runner works on the `kept` after them. */
  function* writeAllBut(kept: number): Steps {
    while (started.length > kept) {
      const block = yield* started.splice(0, 1)[0];
      crc = combineCrc(crc, block.crc);
      writer.append(block);
      freeBuffer(block.bytes);
      yield writer.take().bytes;
    }
  }

  for (let chunk = yield* input.peek(1); chunk.length > 0; chunk = yield* input.peek(1)) {
    input.skip(chunk.length);
    runner.advance(chunk.length);
    for (const packed of packer.push(chunk)) {
      started.push(runner.start({ bytes: packed }));
      yield* writeAllBut(runner.depth - 1);
    }
  }
  const last = packer.take();
  if (last.length > 0) started.push(runner.start({ bytes: last }));
  yield* writeAllBut(0);
  writer.writeMark(END_MARK, crc);
  writer.pad();
  yield writer.take().bytes;
}
