import type { PartInflater } from '@zipwright/core';
import { type Codec, type CompressContext, type DecompressContext, ZipError } from '@zipwright/core';
import {
  borrowing,
  type ChunkReader,
  defineSeeking,
  type Steps,
  streaming,
  streamingSync,
} from '@zipwright/core/plugin';
import { BLOCK_SIZE } from './block-cutter.js';
import { deflateBlocks } from './blocks.js';
import type { Engine } from './engine.js';
import { inflate } from './portable/inflate.js';
import { flags, needsZlib, type Settings, settingsOf } from './settings.js';
import { loadWasm } from './wasm/load.js';
import { partInflater } from './wasm/parts.js';

/** The most that core gives to `decompressBytes`, and that an engine takes whole. */
const WHOLE_SIZE = 1024 * 1024;
const ONE_THREAD = { threads: 1 };

/** The one rule: our own engine does all that it can, wherever it can run. */
function chooseEngine<Fallback>(fallback: Fallback, settings?: Settings): Engine | Fallback {
  return settings && needsZlib(settings) ? fallback : (loadWasm().engine ?? fallback);
}

async function* once(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

/** Joins the chunks in a buffer of their own, and stops once they pass `limit`. */
async function collect(chunks: AsyncIterable<Uint8Array>, limit = Infinity): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    length += chunk.length;
    if (length > limit) break;
  }
  const whole = new Uint8Array(length);
  for (const part of parts.reverse()) {
    length -= part.length;
    whole.set(part, length);
  }
  return whole;
}

function withinSize(content: Uint8Array, size: number): Uint8Array {
  if (content.length <= size) return content;
  const message = `The data is longer than the ${size} bytes that the archive declares.`;
  throw new ZipError('SIZE_MISMATCH', message, { expected: size });
}

/** A small entry comes to the synchronous forms as an array of one chunk, and needs no stream. */
function soleChunk(input: Iterable<Uint8Array>): Uint8Array | undefined {
  return Array.isArray(input) && input.length === 1 ? input[0] : undefined;
}

function fitsWhole(bytes: Uint8Array, size: number): boolean {
  return bytes.length <= WHOLE_SIZE && size >= 0 && size <= WHOLE_SIZE;
}

function compressMembers(fallback: Engine): Pick<Codec, 'compress' | 'compressSync' | 'compressBytes'> {
  const engineFor = (settings: Settings, { onIrreproducible }: CompressContext): Engine => {
    const engine = chooseEngine(fallback, settings);
    if (engine === fallback) {
      const cause = needsZlib(settings) ? 'codecOptions are set' : 'WebAssembly is not available';
      onIrreproducible?.(`zlib deflates since ${cause}, so another runtime may write other bytes`);
    }
    return engine;
  };
  const compress = (
    input: AsyncIterable<Uint8Array>,
    context: CompressContext,
  ): AsyncIterable<Uint8Array> => {
    const settings = settingsOf(context);
    return streaming(function* (chunks: ChunkReader): Steps {
      // The fallback would write other bytes, so an engine that is on its way is worth the wait.
      const { pending } = loadWasm();
      if (pending) yield pending;
      yield* deflateBlocks(chunks, engineFor(settings, context), settings, context);
    })(input, context);
  };
  return {
    compress,
    compressSync(input, context) {
      const settings = settingsOf(context);
      const engine = engineFor(settings, context);
      const bytes = soleChunk(input);
      if (bytes && bytes.length < BLOCK_SIZE)
        return [engine.deflateBlock({ bytes, history: 0, last: true }, settings, 1) as Uint8Array];
      const blocking = { ...ONE_THREAD, chunks: context.chunks };
      return streamingSync((chunks) => deflateBlocks(chunks, engine, settings, blocking))(input, context);
    },
    compressBytes(bytes, context) {
      context.signal?.throwIfAborted();
      if (bytes.length >= BLOCK_SIZE || loadWasm().pending) return collect(compress(once(bytes), context));
      const settings = settingsOf(context);
      return engineFor(settings, context).deflateBlock(
        { bytes, history: 0, last: true },
        settings,
        context.threads,
      );
    },
  };
}

/** A synchronous call cannot wait for a worker. */
function inflatingSync(
  steps: (chunks: ChunkReader, context: DecompressContext) => Steps,
): NonNullable<Codec['decompressSync']> {
  return streamingSync((chunks, context: DecompressContext) => steps(chunks, { ...context, ...ONE_THREAD }));
}

function decompressMembers(
  fallback: Engine,
): Pick<Codec, 'decompress' | 'decompressSync' | 'decompressBytes'> {
  const steps = (chunks: ChunkReader, context: DecompressContext): Steps =>
    chooseEngine(fallback).inflate(chunks, 'deflate', context);
  const stream = streaming(steps);
  const streamSync = inflatingSync(steps);
  return {
    decompress(input, context) {
      const { size, signal } = context;
      // A caller that does not know the size depends on the exact end.
      return (
        (size !== undefined && chooseEngine(fallback).inflateStream?.(input, size, signal)) ||
        stream(input, context)
      );
    },
    decompressSync(input, context) {
      const { size = -1, allocate } = context;
      const bytes = soleChunk(input);
      const content =
        bytes &&
        fitsWhole(bytes, size) &&
        chooseEngine(fallback).inflateWhole?.(bytes, size, { ...ONE_THREAD, allocate });
      return content ? [withinSize(content as Uint8Array, size)] : streamSync(input, context);
    },
    decompressBytes(bytes, context) {
      const { size, signal } = context;
      signal?.throwIfAborted();
      const content =
        (fitsWhole(bytes, size) && chooseEngine(fallback).inflateWhole?.(bytes, size, context)) ||
        collect(stream(once(bytes), context), size);
      return 'then' in content ? content.then((whole) => withinSize(whole, size)) : withinSize(content, size);
    },
  };
}

function allBorrowing<Calls extends object>(calls: Calls): Calls {
  for (const call of Object.values(calls)) borrowing(call);
  return calls;
}

export function deflateCodec(fallback: Engine): Codec {
  return {
    method: 8,
    name: 'deflate',
    stopsAtEnd: true,
    crc32: (bytes, previous) => chooseEngine(fallback).crc32(bytes, previous),
    flags,
    cutsChunks: true,
    ...allBorrowing(compressMembers(fallback)),
    ...allBorrowing(decompressMembers(fallback)),
  };
}

/**
 * Lets a deflate codec read seekable entries by their index. On Node, `deflate()` does so by itself. A page asks for it
 * with `seeking(deflate())`, which adds 2 KB to its bundle.
 */
export function seeking(codec: Codec): Codec {
  const inflater = (): PartInflater | undefined => {
    const { engine } = loadWasm();
    return engine && partInflater(engine);
  };
  return { ...codec, seeking: defineSeeking(inflater) };
}

/** Deflate64 (method 9), which Windows Explorer writes for large files. It only reads. */
export function deflate64(): Codec {
  const steps = (chunks: ChunkReader, context: DecompressContext): Steps =>
    chooseEngine<Pick<Engine, 'inflate'>>({ inflate }).inflate(chunks, 'deflate64', context);
  return {
    method: 9,
    name: 'deflate64',
    versionNeeded: 21,
    stopsAtEnd: true,
    decompress: streaming(steps),
    decompressSync: inflatingSync(steps),
  };
}
