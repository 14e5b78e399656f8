import type { Codec, CompressContext } from '@zipwright/core';
import { BLOCK_SIZE, type Coder, type Engine } from './engine.js';
import { decodeFrame } from './frames.js';
import { Reader } from './reader.js';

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
    async *compress(input, context) {
      const reader = new Reader(input, context.signal);
      let encoder: Coder | undefined;
      try {
        encoder = (await engine()).encoder(levelOf(context));
        for (let last = false; !last; ) {
          const block = await reader.fill(new Uint8Array(BLOCK_SIZE));
          last = block.length < BLOCK_SIZE;
          yield* (await encoder.push(block, last)).filter((chunk) => chunk.length > 0);
        }
      } finally {
        encoder?.close();
        await reader.close();
      }
    },

    async compressBytes(input, context) {
      context.signal?.throwIfAborted();
      return (await engine()).encode(input, levelOf(context));
    },

    async *decompress(input, context) {
      const reader = new Reader(input, context.signal);
      try {
        do {
          yield* decodeFrame(reader, await engine(), context);
        } while (await reader.hasMore());
      } finally {
        await reader.close();
      }
    },
  };
}
