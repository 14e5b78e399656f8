// The way from an input to an entry's stored bytes: measure, compress, encrypt.
import { type Chunks, chunksOf, collect, drain } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { toZipError, ZipError } from '../errors.js';
import { METHOD_STORE } from '../format/constants.js';
import type { CompressContext } from '../plugins/codec.js';
import { type Compressor, compressWhole, shrinks } from './compress.js';
import { type Content, openContent, wholeContent } from './content.js';
import { releaseInput } from './input.js';
import { finishSeals, type Job, type Seal, startSeals, type WriteContext, type WriteStep } from './job.js';
import { chooseEncryption, declare, keepsCodec, type Planned, planStream } from './layout.js';
import { inputSize, type NewEntry } from './new-entry.js';
import { type Body, writeEntry } from './write-entry.js';

/** One entry while it is being made. */
interface Making extends Planned {
  readonly context: WriteContext;
  readonly seals: readonly Seal[];
}

interface Totals {
  crc32: number;
  size: number;
  compressedSize: number;
}

function codecContext({ options, context }: Making, size: number | undefined): CompressContext {
  const { level, codecOptions } = options;
  return { level, options: codecOptions, size, threads: context.settings.threads, signal: context.signal };
}

function setTotals({ draft, options, encryption }: Making, totals: Totals): void {
  const { raw, size: expected = raw?.method === METHOD_STORE ? raw.size : totals.size } = options;
  if (totals.size !== expected) {
    const details = { entry: draft.name, expected, actual: totals.size };
    throw new ZipError('SIZE_MISMATCH', `The input is ${totals.size} bytes long, not ${expected}`, details);
  }
  draft.header.crc32 = encryption?.omitsCrc ? 0 : (raw ?? totals).crc32;
  draft.header.size = (raw ?? totals).size;
  draft.header.compressedSize = totals.compressedSize + (encryption?.overhead ?? 0);
}

async function wholeBody(making: Making, bytes: Uint8Array): Promise<Body> {
  const { draft, codec, encryption, context, seals } = making;
  await pace();
  context.signal.throwIfAborted();
  const insists = keepsCodec(making);
  const compressing =
    codec && (bytes.length > 0 || insists)
      ? compressWhole(bytes, codec, codecContext(making, bytes.length))
      : bytes;
  const crc32 = context.settings.crc32(bytes, 0);
  const compressed = await compressing;
  const shrunk = insists || compressed.length < bytes.length;
  // Copied, because the storage may keep the bytes and the caller may reuse its buffer.
  const data = shrunk ? compressed : new Uint8Array(bytes);
  for (const seal of seals) seal.update(bytes);
  if (seals.length) await finishSeals(draft, seals);
  declare(making, shrunk ? codec : undefined, making.options.descriptor === 'always');
  setTotals(making, { crc32, size: bytes.length, compressedSize: data.length });
  return {
    data: encryption ? await collect(encryption.encrypt(chunksOf(data), draft.header)) : data,
    known: true,
  };
}

/** One pass over the content. It yields the compressed bytes, and has filled `totals` when it ends. */
async function* pass(
  making: Making,
  content: Content,
  codec: Compressor | undefined,
  totals: Totals,
  size: number | undefined,
  see?: (chunk: Uint8Array) => void,
): Chunks {
  const { crc32 } = making.context.settings;
  async function* measured(): Chunks {
    for await (const chunk of content.chunks()) {
      await pace();
      making.context.signal.throwIfAborted();
      totals.size += chunk.length;
      if (totals.size > (size ?? Infinity)) setTotals(making, totals);
      totals.crc32 = crc32(chunk, totals.crc32);
      see?.(chunk);
      yield chunk;
    }
  }
  for await (const chunk of codec?.compress(measured(), codecContext(making, size)) ?? measured()) {
    totals.compressedSize += chunk.length;
    yield chunk;
  }
}

async function streamedBody(making: Making, content: Content): Promise<Body> {
  const { draft, input, options, encryption, context, seals } = making;
  const { name } = draft;
  const size = content.repeatable ? (await content.peek(0)).source.size : options.size;
  const useful =
    making.codec &&
    (keepsCodec(making) || (await shrinks(content, making.codec, codecContext(making, size))));
  // A function with a `size` counts as a stream whatever it returns, so that the archive's size can be predicted.
  const repeatable = content.repeatable && (typeof input !== 'function' || options.size === undefined);
  const { codec, measure, declared } = planStream(
    making,
    useful ? making.codec : undefined,
    size,
    repeatable,
    context.output.canPatch,
  );

  const first = { crc32: 0, size: 0, compressedSize: 0 };
  if (measure) await drain(pass(making, content, codec, first, size));
  if (declared) first.size = first.compressedSize = size as number;
  const known = measure || declared;
  if (known) setTotals(making, first);

  async function* data(): Chunks {
    const totals = { crc32: 0, size: 0, compressedSize: 0 };
    const compressed = pass(making, content, codec, totals, size, (chunk) => {
      for (const seal of seals) seal.update(chunk);
      context.report(name, chunk.length);
    });
    yield* encryption ? encryption.encrypt(compressed, draft.header) : compressed;
    if (measure && (totals.crc32 !== first.crc32 || totals.compressedSize !== first.compressedSize)) {
      throw new ZipError('SOURCE_CHANGED', 'The input changed while it was read', { entry: name });
    }
    setTotals(making, totals);
    await finishSeals(draft, seals);
  }
  return { data: data(), known };
}

export function addJob(entry: NewEntry, isListing = false): Job {
  const { draft, input, options, type, codec } = entry;
  let content: Content | undefined;
  return {
    name: draft.name,
    size: options.size ?? options.sizeHint ?? (typeof input === 'string' ? input.length : inputSize(input)),
    async prepare(context): Promise<WriteStep> {
      const { settings, output, signal } = context;
      const seals = type === 'directory' ? [] : startSeals(settings, draft.name, isListing);
      if (seals.length && options.raw?.method)
        throw new TypeError('Raw data cannot be sealed: its content is unknown');
      const encryption = await chooseEncryption(draft.name, options, context);
      // Spelled out: on Node 20, adding to a spread costs more than all else here.
      const making: Making = { draft, type, input, options, codec, settings, context, seals, encryption };
      const listing = isListing ? undefined : context.listing;
      let bytes: Uint8Array | undefined;
      try {
        content = await openContent(input, signal);
        bytes = await wholeContent(content);
      } catch (error) {
        if (!options.onError || signal.aborted || error instanceof TypeError) throw error;
        return async () => void options.onError?.(toZipError(error, 'IO_ERROR', draft.name));
      }
      const opened = content;
      if (!bytes)
        return async () => writeEntry(output, draft, await streamedBody(making, opened), signal, listing);
      const { length } = bytes;
      content = undefined;
      await opened.close();
      const body = await wholeBody(making, bytes);
      return () => {
        context.report(draft.name, length);
        return writeEntry(output, draft, body, signal, listing);
      };
    },
    release: () => (content ? content.close() : void releaseInput(input)),
  };
}
