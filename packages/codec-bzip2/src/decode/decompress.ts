import { type DecompressContext, ZipError } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { BlockRunner } from '../block-runner.js';
import { combineCrc } from '../crc.js';
import { DECODE_WORKER } from '../embedded.js';
import { BLOCK_MARK, DIGIT_ZERO, END_MARK, LEVEL_BYTES, MARK_BITS, MAX_LEVEL, SIGNATURE } from '../format.js';
import { freeBuffer } from '../free-buffer.js';
import { decodeBlock } from './block.js';
import { BlockQueue } from './block-queue.js';
import { damaged } from './damaged.js';
import { InputWindow } from './input-window.js';
import { RunUnpacker } from './run-unpacker.js';

const HEADER_BITS = 32;
const CRC_BITS = 32;

function* read(window: InputWindow, position: number, count: number): Steps<number> {
  window.forget(position);
  if (!(yield* window.reach(position + count))) throw damaged('it is cut short');
  return window.bits(position, count);
}

/** Reads a stream's header, and returns how many packed bytes its blocks may hold. */
function* readCapacity(window: InputWindow, position: number, maxMemory = Infinity): Steps<number> {
  const header = yield* read(window, position, HEADER_BITS);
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
function* anotherStream(window: InputWindow, position: number): Steps<boolean> {
  yield* window.reach(position + 24);
  const count = Math.min(24, window.end - position);
  return count > 0 && window.bits(position, count) === SIGNATURE >>> (24 - count);
}

export function* decompress(input: ChunkReader, context: DecompressContext): Steps {
  const window = new InputWindow(input);
  const runner = new BlockRunner(decodeBlock, DECODE_WORKER, context);
  const queue = new BlockQueue(window, runner, context);
  let position = 0;
  do {
    // Streams may be empty, and a flood of those must not hold the event loop.
    yield;
    const capacity = yield* readCapacity(window, position, context.maxMemory);
    position += HEADER_BITS;
    let crc = 0;
    for (;;) {
      const mark = yield* read(window, position, MARK_BITS);
      if (mark === END_MARK) break;
      if (mark !== BLOCK_MARK) throw damaged('a block is missing');
      const block = yield* queue.take(position, capacity);
      position += block.bitCount;
      crc = combineCrc(crc, block.crc);
      for (const chunk of new RunUnpacker(block.bytes)) {
        runner.advance(chunk.length);
        yield chunk;
      }
      freeBuffer(block.bytes);
    }
    position += MARK_BITS;
    if ((yield* read(window, position, CRC_BITS)) !== crc >>> 0) throw damaged('a stream fails its CRC');
    position = 8 * Math.ceil((position + CRC_BITS) / 8);
  } while (yield* anotherStream(window, position));
}
