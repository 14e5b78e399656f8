import type { PartInflater } from '@zipwright/core';
import { returnMemory, takeMemory } from '@zipwright/core/plugin';
import { INFLATE_SPEED, type WasmEngine } from './engine.js';
import { BETWEEN_BLOCKS, FINISHED, type Result } from './jobs.js';

/** `CAPACITY` of assembly/format.ts. */
const MOST_INPUT = 0x110000;

/** Keeps a worker's queue well under the parts that may wait, or this thread would never get any. */
const OVERSTATED = 2;

/** Inflates the chunks of seekable entries on all threads. */
export function partInflater({ pool, work }: WasmEngine): PartInflater {
  return {
    prepare(size, { threads }) {
      pool.expect(size / INFLATE_SPEED, threads);
      return pool.width(threads);
    },
    inflate(bytes, { size, threads, allocate }, isLast) {
      if (bytes.length > MOST_INPUT) return undefined;
      const job = { bytes, room: size + 1, isPart: true };
      const proven = (result: Result): Uint8Array | undefined =>
        result.outcome === (isLast ? FINISHED : BETWEEN_BLOCKS) && result.bytes.length === size
          ? result.bytes
          : undefined;
      if (!pool.hasRoom(threads)) return proven(work({ ...job, allocate }));
      // The caller's memory cannot go to a worker, since it would come back as another buffer.
      const handOver = (result: Result): Uint8Array | undefined => {
        const content = proven(result);
        if (!content || !allocate) return content;
        const own = allocate(size);
        own.set(content);
        returnMemory(content);
        return own;
      };
      const result = pool.share(
        { ...job, into: allocate && takeMemory(size) },
        (OVERSTATED * size) / INFLATE_SPEED,
        threads,
      );
      return 'then' in result ? result.then(handOver) : handOver(result);
    },
  };
}
