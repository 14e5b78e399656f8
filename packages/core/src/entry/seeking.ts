// Reading a seekable entry by its index. The index is a stranger's bytes: where it is false, the entry is read without it.

import { CHUNK_SIZE, sameBytes } from '../base/bytes.js';
import { ChunkReader } from '../base/chunk-reader.js';
import { eachChunk, iteratorOf, lend, mapChunks, sliceChunks } from '../base/chunks.js';
import { readRange } from '../base/source.js';
import type { Steps } from '../base/steps.js';
import { type Chunks, nextChunk, wait } from '../base/steps.js';
import { ZipError } from '../errors.js';
import { checkLimit } from '../limits.js';
import type { Codec, PartInflater, Seeking } from '../plugins/codec.js';
import { type ContentOptions, codecContext, codecFor, decode } from './decode.js';
import type { ZipEntry } from './entry.js';
import { findIndex, type SeekIndex } from './find-index.js';
import { type Located, storedBytes } from './locate.js';
import { inflateParts, type Parts } from './parts.js';

/** Short chunks are taken together up to this size, since each part costs a read and a message. */
const PART_SIZE = 0x100000;

/** `undefined` if the index does not fit. */
function partsOf(
  entry: ZipEntry,
  located: Located,
  index: SeekIndex | undefined,
  options: ContentOptions,
): Parts | undefined {
  const { settings } = entry;
  const facts = index?.facts;
  if (!index || !facts) return;
  const codec = codecFor(entry) as Codec;
  const context = codecContext(entry, options.allocate, options.signal ?? settings.signal);
  const inflater = facts.chunkSize <= CHUNK_SIZE ? codec.seeking?.inflater() : undefined;
  const step = Math.max(Math.floor(PART_SIZE / facts.chunkSize), 1);
  const threads = settings.isSync ? 1 : context.threads;
  return { entry, located, index, facts, context: { ...context, threads }, step, inflater, codec };
}

/** The content as one stream gives it, without the index. */
function asOneStream({ entry, located, codec, context }: Parts): Chunks {
  const { iterate, isSync } = entry.settings;
  const stored = lend(iterate(storedBytes(located), context.signal));
  return iteratorOf(
    codec[isSync ? 'decompressSync' : 'decompress']?.(stored, { ...context, allocate: undefined }) ?? [],
  );
}

/** Each part is proved to start and end between two blocks, so this gives what one stream would, whatever the index. */
function* inflateAll(parts: Parts): Steps {
  const { entry, facts, context } = parts;
  let done = 0;
  yield* mapChunks(entry.settings.iterate(inflateParts(parts, 0, facts.chunks), context.signal), (chunk) => {
    done += chunk.length;
    return chunk;
  });
  if (done < entry.size) yield* sliceChunks(asOneStream(parts), done, Infinity, true);
}

/** How much of the content the chunks give rightly. Without an inflater to prove where each ends, they are compared. */
function* provenLength(parts: Parts): Steps<number> {
  const { entry, facts, context, inflater } = parts;
  const chunks = entry.settings.iterate(inflateParts({ ...parts, step: 1 }, 0, facts.chunks), context.signal);
  const stream = inflater ? undefined : asOneStream(parts);
  const truth = stream && new ChunkReader(stream);
  let length = 0;
  try {
    for (let chunk = yield* nextChunk(chunks); chunk; chunk = yield* nextChunk(chunks)) {
      if (truth && !sameBytes((yield* truth.peek(chunk.length)).subarray(0, chunk.length), chunk)) break;
      truth?.skip(chunk.length);
      length += chunk.length;
    }
  } finally {
    yield* wait(chunks.return?.());
    yield* wait(stream?.return?.());
  }
  return length;
}

/** The member of a {@link Seeking} that only core calls. */
export interface SeekingReader extends Seeking {
  readonly read: typeof read;
}

/** Puts out an entry or a range of it. `plainly` does that without an index, from some start on. */
function* read(
  entry: ZipEntry,
  located: Located,
  options: ContentOptions & { readonly start?: number; readonly end?: number },
  plainly: (start: number) => Steps,
): Steps {
  const { size, settings } = entry;
  const { start = 0, end = Infinity, signal = settings.signal } = options;
  const isWhole = start === 0 && end >= size;
  // Without the size check, the declared size may not be where the content ends.
  const isWanted = start < Math.min(end, size) && settings.checks.size !== false;
  const index = isWanted ? yield* findIndex(located, entry) : undefined;
  const { codecMemory, readSize, totalSize } = settings.limits;
  // A chunk is inflated whole, however little of it is wanted.
  const isAffordable = (index?.facts?.chunkSize ?? 0) <= Math.min(codecMemory, readSize, totalSize);
  const parts = isAffordable ? partsOf(entry, located, index, options) : undefined;
  // A range that needs every chunk gains nothing by the index, and is checked without it.
  const needsAll = start < (parts?.facts.chunkSize ?? 0) && end >= size;
  if (!parts || (needsAll && !(isWhole && parts.inflater))) return yield* plainly(start);
  if (isWhole)
    return yield* decode(settings.iterate(inflateAll(parts), signal), entry, {
      ...options,
      isInflated: true,
    });
  const { chunkSize } = parts.facts;
  const stop = Math.min(end, size);
  const first = Math.floor(start / chunkSize);
  checkLimit(settings.limits, 'totalSize', stop - start, entry.name);
  const inflating = inflateParts(
    { ...parts, context: { ...parts.context, allocate: undefined } },
    first,
    Math.ceil(stop / chunkSize),
  );
  const wanted = sliceChunks(
    settings.iterate(inflating, signal),
    start - first * chunkSize,
    stop - first * chunkSize,
    true,
  );
  let bytes = 0;
  yield* mapChunks(settings.iterate(wanted, signal), (chunk) => {
    bytes += chunk.length;
    options.onProgress?.({ entry: entry.name, bytes, totalBytes: stop - start });
    return chunk;
  });
  if (start + bytes < stop) yield* plainly(start + bytes);
}

/**
 * Makes the `seeking` member of a deflate codec. `inflater` gives nothing where the codec cannot take parts. Only
 * programs that call this bundle the code for reading by an index.
 */
export function defineSeeking(inflater: () => PartInflater | undefined): Seeking {
  const seeking: SeekingReader = { inflater, read };
  return seeking;
}

/** Fails if the entry has an index that is false in any place. */
export function* checkIndex(entry: ZipEntry, located: Located, { signal }: ContentOptions): Steps {
  const index = yield* findIndex(located, entry);
  const { iterate, crc32, limits } = entry.settings;
  if (!index) return;
  checkLimit(limits, 'codecMemory', index.facts?.chunkSize ?? 0, entry.name);
  const parts = partsOf(entry, located, index, { signal });
  let sum = 0;
  if (parts) {
    const indexBytes = iterate(readRange(located.source, index.contentStart, index.end), signal);
    yield* eachChunk(indexBytes, (chunk) => {
      sum = crc32(chunk, sum);
    });
  }
  if (!parts || sum !== index.crc32 || (yield* provenLength(parts)) !== entry.size) {
    const remedy = {
      kind: 'seekable',
      advice: 'The content is whole. Add the entry again to replace the index.',
    };
    throw new ZipError('BAD_DATA', 'The seek index does not fit the content', { entry: entry.name, remedy });
  }
}
