// The way from an input to an entry's stored bytes: measure, compress, encrypt.

import { CHUNK_SIZE } from '../../base/bytes.js';
import { collect, eachChunk, mapChunks, only } from '../../base/chunks.js';
import { readExact } from '../../base/source.js';
import { type Awaitable, type Chunks, isPromise, type Steps, wait } from '../../base/steps.js';
import { toZipError, ZipError } from '../../errors.js';
import { encodeIndex } from '../../format/seek-index.js';
import { borrows } from '../../plugins/borrowing.js';
import type { Codec, CompressContext } from '../../plugins/codec.js';
import { hintedSize, inputSize, type NewEntry, type Totals } from '../draft/new-entry.js';
import { type Content, openContent, openInput } from '../input/content.js';
import { releaseInput } from '../input/input.js';
import { compress, compressWhole, shrinks } from './compress.js';
import {
  chooseEncryption,
  finishSeals,
  type Job,
  type Seal,
  schemeOf,
  startSeals,
  type WriteContext,
  writeEntry,
} from './job.js';
import { beginIndex } from './seek-index.js';

/** An input that is being opened may hold a file descriptor, so it weighs enough to keep their number low. */
const OPENING_WEIGHT = 0x10000;

/** Up to one chunk is made whole before its turn. Anything larger streams when its turn has come. */
export class AddJob implements Job {
  readonly name: string;
  weight: number;
  #seals: readonly Seal[] = [];
  /** The input while it is open. */
  #content: Content | undefined;
  /** The stored bytes of a small entry, and the length of its input. */
  #whole: { readonly data: Uint8Array; readonly length: number } | undefined;
  /** Where the chunks of a seekable entry end, as the latest pass has found. */
  #chunks: { readonly size: number; readonly ends: number[] } | undefined;
  /** Why the entry is left out. */
  #failure: ZipError | undefined;

  constructor(
    private readonly entry: NewEntry,
    private readonly isListing = false,
  ) {
    const { draft, input, options } = entry;
    const size =
      options.size ?? hintedSize(options) ?? (typeof input === 'string' ? input.length : inputSize(input));
    this.name = draft.name;
    this.weight = Math.min(Math.max(size ?? CHUNK_SIZE, OPENING_WEIGHT), CHUNK_SIZE);
  }

  *prepare(context: WriteContext): Steps {
    const { entry, name } = this;
    const { settings } = context;
    if (entry.type !== 'directory' && settings.extensions.length > 0)
      this.#seals = startSeals(settings, name, this.isListing);
    if (this.#seals.length && entry.options.raw?.method)
      throw new TypeError('Raw data cannot be sealed: its content is unknown');
    if (schemeOf(entry.options) !== false)
      entry.encryption = yield* chooseEncryption(name, entry.options, context);
    const bytes = yield* this.#open(context);
    if (!bytes) return;
    this.weight = bytes.length;
    const { codec, encryption, draft } = entry;
    const crc32 = settings.crc32(bytes, 0);
    for (const seal of this.#seals) seal.update(bytes);
    const compresses = codec && (bytes.length > 0 || entry.keepsCodec);
    const output = compresses
      ? compressWhole(bytes, codec, this.#codecContext(context, bytes.length), settings)
      : bytes;
    const compressed = isPromise(output) ? ((yield output) as Uint8Array) : output;
    const shrunk = entry.keepsCodec || compressed.length < bytes.length;
    // The caller may reuse a buffer that it has passed. One from a function is ours until the entry is written.
    const needsCopy = typeof entry.input === 'object' || encryption;
    const data = shrunk ? compressed : needsCopy ? new Uint8Array(bytes) : bytes;
    if (this.#seals.length) yield* finishSeals(draft, this.#seals);
    entry.declare(shrunk ? codec : undefined, entry.options.descriptor === 'always');
    entry.setTotals({ crc32, size: bytes.length, compressedSize: data.length });
    const encrypted = encryption?.encrypt(settings.iterate(only(data)), draft.header);
    this.#whole = {
      data: encrypted ? yield* collect(settings.iterate(encrypted)) : data,
      length: bytes.length,
    };
  }

  *write(context: WriteContext): Steps<Uint8Array | undefined> {
    const { draft, options } = this.entry;
    const listing = this.isListing ? undefined : context.listing;
    if (this.#failure) return void options.onError?.(this.#failure);
    const whole = this.#whole;
    const { data, known } = whole ? { data: whole.data, known: true } : yield* this.#stream(context);
    const record = yield* writeEntry(context.output, draft, data, known, listing);
    const index = this.#chunks && encodeIndex(draft.header, this.#chunks.size, this.#chunks.ends);
    if (index) {
      yield* beginIndex(context.output, draft.header, index.length, context.settings.crc32(index, 0));
      yield* context.output.write(index);
    }
    context.meter.endEntry(this.name, whole?.length ?? 0);
    return record;
  }

  release(): Awaitable<void> {
    return this.#content ? this.#content.close() : releaseInput(this.entry.input);
  }

  /** Gives all of a small input, and closes it. A large one stays open. */
  *#open({ settings, signal }: WriteContext): Steps<Uint8Array | undefined> {
    const { input, options } = this.entry;
    try {
      const opened = openInput(input);
      if (ArrayBuffer.isView(opened) && opened.length <= CHUNK_SIZE) return opened;
      const content = yield* openContent(opened, { isSync: settings.isSync, signal });
      this.entry.adoptDate(content.mtime);
      if (content.bytes && content.bytes.length <= CHUNK_SIZE) return content.bytes;
      this.#content = content;
      const { source } = yield* content.peek(CHUNK_SIZE);
      if (source.size > CHUNK_SIZE) {
        this.weight = CHUNK_SIZE;
        return;
      }
      const bytes = yield* wait(readExact(source, 0, source.size));
      this.#content = undefined;
      yield* wait(content.close());
      return bytes;
    } catch (error) {
      if (!options.onError || signal?.aborted || error instanceof TypeError) throw error;
      this.#failure = toZipError(error, 'IO_ERROR', this.name);
      return;
    }
  }

  *#stream(context: WriteContext): Steps<{ data: Chunks; known: boolean }> {
    const { entry, name } = this;
    const { draft, input, options, encryption } = entry;
    const { settings, output, meter, signal } = context;
    const content = this.#content as Content;
    const seals = this.#seals;
    const size = content.repeatable ? (yield* content.peek(0)).source.size : options.size;
    const isUseful =
      entry.codec &&
      (entry.keepsCodec ||
        (yield* shrinks(content, entry.codec, this.#codecContext(context, size), settings)));
    // A function with a `size` counts as a stream whatever it returns, so that the archive's size can be predicted.
    const repeatable = content.repeatable && (typeof input !== 'function' || options.size === undefined);
    const { codec, measure, declared } = entry.declareStream(
      isUseful ? entry.codec : undefined,
      size,
      repeatable,
      output.canPatch,
    );

    // The index would give away the name that a zipped directory hides.
    const chunkSize = context.listing ? undefined : entry.chunkSize(codec);
    if (chunkSize) this.#chunks = { size: chunkSize, ends: [] };
    else if (options.seekable && isUseful)
      settings.warn(
        'NOT_SEEKABLE',
        'Only unencrypted entries of the default deflate codec can be seekable',
        name,
      );
    const first = { crc32: 0, size: 0, compressedSize: 0 };
    if (measure) yield* eachChunk(settings.iterate(this.#pass(context, codec, size, first), signal));
    if (declared) first.size = first.compressedSize = size as number;
    if (measure || declared) entry.setTotals(first);

    const totals = { crc32: 0, size: 0, compressedSize: 0 };
    const compressed = this.#pass(context, codec, size, totals, (chunk) => {
      for (const seal of seals) seal.update(chunk);
      meter.count(name, chunk.length);
    });
    function* stored(): Steps {
      yield* encryption ? encryption.encrypt(settings.iterate(compressed, signal), draft.header) : compressed;
      if (measure && (totals.crc32 !== first.crc32 || totals.compressedSize !== first.compressedSize)) {
        throw new ZipError('SOURCE_CHANGED', 'The input changed while it was read', { entry: name });
      }
      entry.setTotals(totals);
      yield* finishSeals(draft, seals);
    }
    return { data: settings.iterate(stored(), signal), known: measure || declared };
  }

  /** One pass over the content. It puts out the compressed bytes, and has filled `totals` when it ends. */
  *#pass(
    context: WriteContext,
    codec: Codec | undefined,
    size: number | undefined,
    totals: Totals,
    see?: (chunk: Uint8Array) => void,
  ): Steps {
    const { settings, output, signal } = context;
    // Whoever gets the chunks may keep them, unless it says otherwise.
    const isBorrowed = codec
      ? borrows(codec[settings.isSync ? 'compressSync' : 'compress'])
      : !this.entry.encryption && output.borrows;
    const ring = isBorrowed && this.#seals.length === 0 ? output.ring : undefined;
    // The entry before may have left its last chunk there.
    if (ring) yield* wait(output.running);
    const measured = mapChunks(settings.iterate((this.#content as Content).chunks(ring), signal), (chunk) => {
      totals.size += chunk.length;
      // An input that is too long fails here, rather than at an end that may never come.
      if (totals.size > (size ?? Infinity)) this.entry.setTotals(totals);
      totals.crc32 = settings.crc32(chunk, totals.crc32);
      see?.(chunk);
      return chunk;
    });
    const input = settings.iterate(measured, signal);
    const { size: chunkSize, ends = [] } = this.#chunks ?? {};
    ends.length = 0;
    const chunks = chunkSize ? { size: chunkSize, onEnd: (offset: number) => ends.push(offset) } : undefined;
    yield* mapChunks(
      codec ? compress(input, codec, { ...this.#codecContext(context, size), chunks }, settings) : input,
      (chunk) => {
        totals.compressedSize += chunk.length;
        return chunk;
      },
    );
  }

  #codecContext({ settings, signal }: WriteContext, size: number | undefined): CompressContext {
    const { level, codecOptions, reproducible } = this.entry.options;
    const onIrreproducible = reproducible
      ? (reason: string) => settings.warn('NOT_REPRODUCIBLE', reason, this.name)
      : undefined;
    return { level, options: codecOptions, size, threads: settings.threads, signal, onIrreproducible };
  }
}
