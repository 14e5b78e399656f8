import { type DecompressContext, ZipError } from '@zipwright/core';
import { combineCrc } from '../crc.js';
import { discard } from '../discard.js';
import { BLOCK_MARK, DIGIT_ZERO, END_MARK, LEVEL_BYTES, MARK_BITS, MAX_LEVEL, SIGNATURE } from '../format.js';
import { BlockRunner, type HireWorkers } from '../threads/block-runner.js';
import { type BlockJob, type DecodedBlock, decodeBlock } from './block.js';
import { BlockQueue } from './block-queue.js';
import { damaged } from './damaged.js';
import { InputWindow } from './input-window.js';
import { RunUnpacker } from './run-unpacker.js';

export type HireDecoders = HireWorkers<BlockJob, DecodedBlock>;

const HEADER_BITS = 32;
const CRC_BITS = 32;

async function read(window: InputWindow, position: number, count: number): Promise<number> {
  window.forget(position);
  if (!(await window.reach(position + count))) throw damaged('it is cut short');
  return window.bits(position, count);
}

/** Reads a stream's header, and returns how many packed bytes its blocks may hold. */
async function readCapacity(window: InputWindow, position: number, maxMemory = Infinity): Promise<number> {
  const header = await read(window, position, HEADER_BITS);
  const level = (header & 0xff) - DIGIT_ZERO;
  if (header >>> 8 !== SIGNATURE || level < 1 || level > MAX_LEVEL) throw damaged('its header is wrong');
  const capacity = level * LEVEL_BYTES;
  const memory = capacity * Uint32Array.BYTES_PER_ELEMENT;
  if (memory > maxMemory) {
    const message = `a bzip2 block needs ${memory} bytes of memory, over the limit of ${maxMemory}`;
    throw new ZipError('LIMIT_EXCEEDED', message, { expected: maxMemory, actual: memory });
  }
  return capacity;
}

/** Like bzip2, takes for padding whatever follows a stream and does not begin as another. */
async function anotherStream(window: InputWindow, position: number): Promise<boolean> {
  await window.reach(position + 24);
  const count = Math.min(24, window.end - position);
  return count > 0 && window.bits(position, count) === SIGNATURE >>> (24 - count);
}

/** Gives the packed bytes of each block of each stream. */
async function* decodeBlocks(window: InputWindow, queue: BlockQueue, context: DecompressContext) {
  let position = 0;
  do {
    context.signal?.throwIfAborted();
    const capacity = await readCapacity(window, position, context.maxMemory);
    position += HEADER_BITS;
    let crc = 0;
    for (;;) {
      const mark = await read(window, position, MARK_BITS);
      if (mark === END_MARK) break;
      if (mark !== BLOCK_MARK) throw damaged('a block is missing');
      const block = await queue.take(position, capacity);
      position += block.bitCount;
      crc = combineCrc(crc, block.crc);
      yield block.bytes;
    }
    position += MARK_BITS;
    if ((await read(window, position, CRC_BITS)) !== crc >>> 0) throw damaged('a stream fails its CRC');
    position = 8 * Math.ceil((position + CRC_BITS) / 8);
  } while (await anotherStream(window, position));
}

export async function* decompress(
  input: AsyncIterable<Uint8Array>,
  context: DecompressContext,
  hire?: HireDecoders,
): AsyncGenerator<Uint8Array> {
  const window = new InputWindow(input);
  const runner = new BlockRunner(decodeBlock, hire, context);
  try {
    await runner.advance(0);
    for await (const packed of decodeBlocks(window, new BlockQueue(window, runner, context.size), context)) {
      for (const chunk of new RunUnpacker(packed)) {
        const { length } = chunk;
        yield chunk;
        await runner.advance(length);
      }
      discard(packed);
    }
    runner.finish();
  } finally {
    runner.release();
    await window.close();
  }
}
