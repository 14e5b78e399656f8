import { availableParallelism } from 'node:os';
import type { CompressContext } from '@zipwright/core';
import type { Settings } from '../settings.js';
import { type Block, deflateBlock } from './deflate-block.js';

const BLOCK_SIZE = 512 * 1024;
const WINDOW = 32 * 1024;
/** Bounds the memory of one stream on a machine with many cores. */
const MAX_THREADS = 16;

/** Cuts at fixed offsets, so the output depends on neither the chunking nor the number of threads. */
async function* blocksOf(input: AsyncIterable<Uint8Array>, signal?: AbortSignal): AsyncGenerator<Block> {
  let history: Uint8Array | undefined;
  let partial: Uint8Array | undefined;
  let filled = 0;
  for await (const chunk of input) {
    signal?.throwIfAborted();
    for (let at = 0; at < chunk.length; ) {
      let bytes = chunk.subarray(at, at + BLOCK_SIZE - filled);
      at += bytes.length;
      if (bytes.length < BLOCK_SIZE) {
        partial ??= Buffer.allocUnsafe(BLOCK_SIZE);
        partial.set(bytes, filled);
        filled += bytes.length;
        if (filled < BLOCK_SIZE) continue;
        bytes = partial;
        partial = undefined;
        filled = 0;
      }
      yield { bytes, history, last: false };
      history = bytes.subarray(-WINDOW);
    }
  }
  yield { bytes: partial?.subarray(0, filled) ?? new Uint8Array(), history, last: true };
}

export async function* deflateStream(
  input: AsyncIterable<Uint8Array>,
  settings: Settings,
  { threads, signal }: CompressContext,
): AsyncGenerator<Uint8Array> {
  // One more than the cores, so that none idles while the main thread hands over the next block.
  const limit = Math.min(threads ?? availableParallelism() + 1, MAX_THREADS);
  const running = new Set<Promise<unknown>>();
  const ordered: (Uint8Array | Promise<Uint8Array>)[] = [];
  for await (const block of blocksOf(input, signal)) {
    while (running.size >= limit) await Promise.race(running);
    signal?.throwIfAborted();
    const output = deflateBlock(block, settings, threads);
    ordered.push(output);
    if (output instanceof Promise) {
      const release = (): boolean => running.delete(settled);
      const settled: Promise<unknown> = output.then(release, release);
      running.add(settled);
    }
    // Finished blocks may wait behind a slow one, so that the other threads go on.
    const backlog = block.last || running.size === 0 ? 0 : 2 * limit;
    while (ordered.length > backlog) {
      const next = await (ordered.shift() as Uint8Array | Promise<Uint8Array>);
      signal?.throwIfAborted();
      yield next;
    }
  }
}
