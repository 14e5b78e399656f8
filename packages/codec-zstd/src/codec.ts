import type { Codec, CompressContext, DecompressContext } from '@zipwright/core';
import { type ChunkReader, type Steps, streaming, wait } from '@zipwright/core/plugin';
import { BLOCK_SIZE, type Engine } from './engine.js';
import { decodeFrame } from './frames.js';

/** Zstandard's levels for ours. Those past 19 take windows that other readers may refuse. */
const LEVELS = [1, 1, 2, 3, 5, 7, 9, 12, 16, 19];

function levelOf({ level = 3 }: CompressContext): number {
  if (!(level in LEVELS)) throw new RangeError(`The level must be 0 to 9, not ${level}`);
  return LEVELS[level];
}

/** The codec over the engine that `load` gives when it is first needed. */
export function codecOn(load: () => Promise<Engine>): Codec {
  let loading: Promise<Engine> | undefined;
  const engine = (): Promise<Engine> => (loading ??= load());
  return {
    name: 'zstd',
    method: 93,
    aliases: [20],
    versionNeeded: 63,

    // One frame for the whole entry, since some readers stop after the first.
    compress: streaming(function* (input: ChunkReader, context: CompressContext): Steps {
      const encoder = (yield* wait(engine())).encoder(levelOf(context));
      try {
        for (let last = false; !last; ) {
          const block = (yield* input.peek(BLOCK_SIZE)).subarray(0, BLOCK_SIZE);
          input.skip(block.length);
          last = block.length < BLOCK_SIZE;
          const output = yield* wait(encoder.push(block, last));
          yield* output;
        }
      } finally {
        encoder.close();
      }
    }),

    async compressBytes(input, context) {
      context.signal?.throwIfAborted();
      return (await engine()).encode(input, levelOf(context));
    },

    decompress: streaming(function* (input: ChunkReader, context: DecompressContext): Steps {
      const loaded = yield* wait(engine());
      do {
        yield* decodeFrame(input, loaded, context);
      } while ((yield* input.peek(1)).length > 0);
    }),
  };
}
