// Input is deflated in blocks that start at fixed offsets, each with the window before it. So the blocks
// can go to any thread, and the output depends on neither the threads nor the input's chunks.
import type { ChunkReader, CompressContext, Steps } from '@zipwright/core';
import type { Engine } from './engine.js';
import type { Settings } from './settings.js';

/** With the window, this is `MAX_INPUT` of assembly/deflate/tokens.ts. A change would change the output. */
export const BLOCK_SIZE = 256 * 1024;
const WINDOW = 32 * 1024;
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

export function* deflateBlocks(
  input: ChunkReader,
  engine: Engine,
  settings: Settings,
  { size = 0, threads }: CompressContext,
): Steps {
  const width = engine.prepare(size < BLOCK_SIZE ? 0 : size, settings, threads);
  const backlog = Math.min(BACKLOG * width, MOST_BACKLOG);
  const slots: Slot[] = [];
  for (let history = 0, last = false; !last; history = WINDOW) {
    const bytes = (yield* input.peek(history + BLOCK_SIZE)).subarray(0, history + BLOCK_SIZE);
    last = bytes.length < history + BLOCK_SIZE;
    slots.push(slotFor(engine.deflateBlock({ bytes, history, last }, settings, threads)));
    if (!last) input.skip(bytes.length - WINDOW);
    // With nothing to give, an empty chunk still lets the event loop have its turn.
    if (!slots[0].output) yield bytes.subarray(0, 0);
    while (slots[0]?.output || slots.length > (last ? 0 : backlog)) {
      const [slot] = slots.splice(0, 1);
      if (!slot.output) yield slot.settled as Promise<unknown>;
      yield slot.output as Uint8Array;
    }
  }
}
