// Inflates the chunks of a seekable entry side by side, and puts them out in order.
import { ignore } from '../base/abort.js';
import { CHUNK_SIZE, concat } from '../base/bytes.js';
import { iteratorOf, lend, only } from '../base/chunks.js';
import type { AnySource } from '../base/source.js';
import { readExact } from '../base/source.js';
import { returnMemory, takeMemory } from '../base/spare-memory.js';
import { type Awaitable, isPromise, type Steps, wait } from '../base/steps.js';
import type { IndexFacts } from '../format/seek-index.js';
import type { Codec, DecompressContext, PartInflater } from '../plugins/codec.js';
import type { ZipEntry } from './entry.js';
import { readOffsets, type SeekIndex } from './find-index.js';
import { gather } from './gather.js';
import type { Located } from './locate.js';

/** A seekable entry, and how its parts are inflated. */
export interface Parts {
  readonly entry: ZipEntry;
  readonly located: Located;
  readonly index: SeekIndex;
  readonly facts: IndexFacts;
  readonly context: DecompressContext;
  /** How many chunks make one part. */
  readonly step: number;
  /** Absent where the codec's ordinary call must do. That cannot tell whether a part ends between two blocks. */
  readonly inflater: PartInflater | undefined;
  readonly codec: Codec;
}

/** How many parts may wait, for each thread, behind one that is not done. */
const BACKLOG = 5;
const MOST_BACKLOG = 32;

/** Offsets are read for this many parts at a time. */
const WINDOW = 4096;

/** An empty last block, which makes a stream of a part that ends between two blocks. */
const LAST_BLOCK = /* @__PURE__ */ Uint8Array.of(1, 0, 0, 255, 255);

/** Tells a remote source where the reading stops, so that it fetches nothing ahead of that. */
function readingUntil(source: AnySource, until: number): AnySource {
  if (!('isRemote' in source && source.isRemote)) return source;
  return {
    size: source.size,
    read: (offset: number, length: number) => source.read(offset, length, until),
    close: async () => {},
  };
}

function* inflateAsStream(
  { entry, codec, context }: Parts,
  bytes: Uint8Array,
  size: number,
  isLast: boolean,
): Steps<Uint8Array | undefined> {
  const { iterate, isSync, limits } = entry.settings;
  const input = lend(iterate(only(isLast ? bytes : concat([bytes, LAST_BLOCK]))));
  const plain = { ...context, size, allocate: undefined };
  try {
    const output = codec[isSync ? 'decompressSync' : 'decompress']?.(input, plain) ?? [];
    return yield* gather(iteratorOf(output), size, { ...limits, readSize: size });
  } catch {
    context.signal?.throwIfAborted();
    return undefined;
  }
}

/**
 * Puts out the content of the chunks from `first` up to `end`, and stops short where the index is false.
 * Each part has its whole length before any of it is put out.
 */
export function* inflateParts(parts: Parts, first: number, end: number): Steps {
  const { entry, located, index, facts, context, step, inflater } = parts;
  const { chunkSize, chunks } = facts;
  const sizeOf = (from: number, to: number): number =>
    Math.min(to * chunkSize, entry.size) - from * chunkSize;
  const backlog = Math.min(BACKLOG * (inflater?.prepare(sizeOf(first, end), context) ?? 0), MOST_BACKLOG);
  const queue: {
    readonly size: number;
    content: Awaitable<Uint8Array | undefined>;
  }[] = [];
  const memory = takeMemory(2 * CHUNK_SIZE);
  let offsetOf = (_chunk: number): number => 0;
  let known = first;
  let { source } = located;

  /** Begins to read a part. It gives nothing for offsets that no true index has. */
  function* request(from: number): Steps<{ bytes: Awaitable<Uint8Array> } | undefined> {
    const to = Math.min(from + step, end);
    if (from >= end) return;
    if (to > known) {
      known = Math.min(from + WINDOW * step, end);
      offsetOf = yield* readOffsets(located, index, facts, from, known);
      if (known === end && end < chunks) source = readingUntil(source, located.dataStart + offsetOf(end));
    }
    const [start, length] = [located.dataStart + offsetOf(from), offsetOf(to) - offsetOf(from)];
    if (!(length > 0 && length <= 2 * sizeOf(from, to) + 1024 && start + length <= located.dataEnd)) return;
    const turn = (((from - first) / step) % 2) * CHUNK_SIZE;
    const buffer = inflater && length <= CHUNK_SIZE ? memory.subarray(turn, turn + length) : undefined;
    const bytes = readExact(source, start, length, buffer);
    if (isPromise(bytes)) bytes.catch(ignore);
    return { bytes };
  }

  let from = first;
  for (let next = yield* request(from); next; ) {
    const bytes = yield* wait(next.bytes);
    const to = Math.min(from + step, end);
    const size = sizeOf(from, to);
    next = yield* request(to);
    const slot: (typeof queue)[number] = {
      size,
      content: inflater
        ? inflater.inflate(bytes, { ...context, size }, to === chunks)
        : yield* inflateAsStream(parts, bytes, size, to === chunks),
    };
    if (isPromise(slot.content)) slot.content.then((content) => Object.assign(slot, { content }), ignore);
    queue.push(slot);
    from = to;
    yield;
    // One for each that is begun, since this thread would idle while the consumer takes several.
    const kept = next ? Math.min(backlog, queue.length - (isPromise(queue[0].content) ? 0 : 1)) : 0;
    while (queue.length > kept) {
      const [done] = queue.splice(0, 1);
      const content = yield* wait(done.content);
      if (content?.length !== done.size) return;
      yield content;
    }
  }
  returnMemory(memory);
}
