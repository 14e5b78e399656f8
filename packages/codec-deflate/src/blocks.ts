import type { CompressContext } from '@zipwright/core';
import { type ChunkReader, type Steps, wait } from '@zipwright/core/plugin';
import { BLOCK_SIZE, BlockCutter } from './block-cutter.js';
import type { Engine } from './engine.js';
import type { Settings } from './settings.js';

/** How many blocks may wait, for each thread, behind one that is not done. */
const BACKLOG = 16;
/** Bounds the memory of one stream, whatever number of threads is asked for. */
const MOST_BACKLOG = 96;

/** Two empty stored blocks, as zlib's sync flush and full flush leave them. SOZip ends each chunk so. */
const FLUSHES = [0, 0, 0, 255, 255, 0, 0, 0, 255, 255];

/** Keeps blocks going on all threads, and gives their output in order. */
export function* deflateBlocks(
  input: ChunkReader,
  engine: Engine,
  settings: Settings,
  { size = 0, threads, chunks }: CompressContext,
): Steps {
  const width = engine.prepare(size < BLOCK_SIZE ? 0 : size, settings, threads);
  const backlog = Math.min(BACKLOG * width, MOST_BACKLOG);
  const queue: { output: Uint8Array | Promise<Uint8Array>; readonly endsChunk: boolean }[] = [];
  const cutter = new BlockCutter(input, chunks?.size);
  let written = 0;
  for (let last = false, blocksLeft = size / BLOCK_SIZE || Infinity; !last; blocksLeft--) {
    const block = yield* cutter.next();
    last = block.last;
    // Near the end this thread takes what the workers would keep it waiting for.
    const waiting = queue.filter(({ output }) => 'then' in output).length;
    const isWanted = blocksLeft < 0 || waiting < (width - 1) * blocksLeft;
    const slot = {
      output: engine.deflateBlock(block, settings, isWanted ? threads : 1),
      endsChunk: cutter.isAtChunkEnd,
    };
    queue.push(slot);
    // A failure is met when the slot's turn comes, which it never does if the consumer stops first.
    if ('then' in slot.output)
      slot.output.then(
        (output) => Object.assign(slot, { output }),
        () => {},
      );
    yield;
    while (queue.length > (last ? 0 : backlog) || (queue.length > 0 && !('then' in queue[0].output))) {
      const [{ output, endsChunk }] = queue.splice(0, 1);
      const bytes = yield* wait(output);
      written += bytes.length;
      yield bytes;
      if (!endsChunk) continue;
      written += FLUSHES.length;
      chunks?.onEnd(written);
      yield Uint8Array.from(FLUSHES);
    }
  }
}
