import type { ChunkReader, CompressContext, Steps } from '@zipwright/core';
import { BLOCK_SIZE, BlockCutter } from './block-cutter.js';
import type { Engine } from './engine.js';
import type { Settings } from './settings.js';

/** How many blocks may wait, for each thread, behind one that is not done. */
const BACKLOG = 8;
/** Bounds the memory of one stream, whatever number of threads is asked for. */
const MOST_BACKLOG = 96;

interface Slot {
  output?: Uint8Array;
  settled?: Promise<unknown>;
}

function slotFor(output: Uint8Array | Promise<Uint8Array>): Slot {
  if (!('then' in output)) return { output };
  const slot: Slot = {};
  slot.settled = output.then((bytes) => {
    slot.output = bytes;
  });
  // A failure is met when the slot's turn comes, which it never does if the consumer stops first.
  slot.settled.catch(() => {});
  return slot;
}

/** Keeps blocks going on all threads, and gives their output in order. */
export function* deflateBlocks(
  input: ChunkReader,
  engine: Engine,
  settings: Settings,
  { size = 0, threads }: CompressContext,
): Steps {
  const width = engine.prepare(size < BLOCK_SIZE ? 0 : size, settings, threads);
  const backlog = Math.min(BACKLOG * width, MOST_BACKLOG);
  const slots: Slot[] = [];
  const cutter = new BlockCutter(input);
  for (let last = false; !last; ) {
    const block = yield* cutter.next();
    last = block.last;
    slots.push(slotFor(engine.deflateBlock(block, settings, threads)));
    // With nothing to give, an empty chunk still lets the event loop have its turn.
    if (!slots[0].output) yield new Uint8Array();
    while (slots[0]?.output || slots.length > (last ? 0 : backlog)) {
      const [slot] = slots.splice(0, 1);
      if (!slot.output) yield slot.settled as Promise<unknown>;
      yield slot.output as Uint8Array;
    }
  }
}
