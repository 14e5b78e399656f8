import type { Crc32, DecompressContext } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import type { Settings } from './settings.js';

/** Deflate64 has a 64 KiB window, two more distance codes, and 16 extra bits on the last length code. */
export type Format = 'deflate' | 'deflate64';

/** A piece of input that deflates on its own to a whole number of bytes. */
export interface Block {
  /** The block itself, after the input just before it. An engine may read it only until it returns. */
  readonly bytes: Uint8Array;
  /** How many of `bytes` are that earlier input, which matches may refer to. */
  readonly history: number;
  readonly last: boolean;
}

/** What does the work. With `threads: 1`, no member gives a promise. */
export interface Engine {
  readonly crc32: Crc32;
  deflateBlock(block: Block, settings: Settings, threads?: number): Uint8Array | Promise<Uint8Array>;
  /** Readies the threads for an entry of `size` bytes, and says how many there are. */
  prepare(size: number, settings: Settings, threads?: number): number;
  /** Pulls a chunk only when it cannot go on without one, and returns at the end mark. */
  inflate(input: ChunkReader, format: Format, context: DecompressContext): Steps;
  /** A faster way for up to 1 MiB of deflate. If the content is longer than `size`, so is the result. */
  inflateWhole?(
    input: Uint8Array,
    size: number,
    context: DecompressContext,
  ): Uint8Array | Promise<Uint8Array>;
  /** A faster way for a stream of deflate whose exact end does not matter. */
  inflateStream?(
    input: AsyncIterable<Uint8Array>,
    size: number,
    signal?: AbortSignal,
  ): AsyncIterable<Uint8Array>;
}
