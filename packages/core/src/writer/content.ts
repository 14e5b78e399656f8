import { opening, unlessAborted } from '../base/abort.js';
import { blobSource } from '../base/blob.js';
import { asBytes, CHUNK_SIZE, concat } from '../base/bytes.js';
import { type Chunks, copies } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { readExact, readRange } from '../base/source.js';
import { encodeUtf8 } from '../base/utf8.js';
import type { Source, Storage } from '../plugins/storage.js';
import { acceptInput, type EntryData, type EntryInput, isBlob, isOneShot, releaseInput } from './input.js';
import { type Stream, StreamChunks } from './stream-inputs.js';

/** An opened input. */
export interface Content {
  /** Whether `chunks` may be called more than once, whatever the content's length. */
  readonly repeatable: boolean;
  /** Random access to the content or, for a stream that is longer than `limit`, to its start. */
  peek(limit: number): Promise<{ source: Source; complete: boolean }>;
  chunks(): Chunks;
  close(): Promise<void>;
}

function fromSource(source: Source, chunks = (): Chunks => readRange(source, 0, source.size)): Content {
  return {
    repeatable: true,
    peek: async () => ({ source, complete: true }),
    chunks,
    close: () => source.close(),
  };
}

export function bytesSource(bytes: Uint8Array): Source {
  return {
    size: bytes.length,
    read: async (at, length) => bytes.subarray(at, at + length),
    close: async () => {},
  };
}

function fromStream(input: Stream, signal: AbortSignal): Content {
  const stream = new StreamChunks(input);
  let ahead: Uint8Array[] = [];
  let held = 0;
  const pull = async (): Promise<void> => {
    await pace();
    const chunk = await unlessAborted(stream.next(), signal);
    ahead.push(chunk);
    held += chunk.length;
  };
  return {
    repeatable: false,
    async peek(limit) {
      while (!stream.ended && held <= limit) await pull();
      if (ahead.length !== 1) ahead = [concat(ahead)];
      return { source: bytesSource(ahead[0]), complete: stream.ended };
    },
    async *chunks() {
      while (ahead.length || !stream.ended) {
        if (ahead.length === 0) await pull();
        for (const chunk of ahead.splice(0)) {
          for (let at = 0; at < chunk.length; at += CHUNK_SIZE) yield chunk.subarray(at, at + CHUNK_SIZE);
        }
      }
    },
    close: async () => stream.close(),
  };
}

export async function openContent(input: EntryInput, signal: AbortSignal): Promise<Content> {
  let data = input as EntryData;
  if (typeof input === 'function') {
    data = await opening(Promise.resolve(input()), releaseInput, signal);
    acceptInput(data);
  }
  if (typeof data === 'string') return fromSource(bytesSource(encodeUtf8(data)));
  const bytes = asBytes(data);
  // Chunks are copied, because the storage may keep them and the caller may reuse its buffer.
  if (bytes)
    return fromSource(bytesSource(bytes), () => copies(readRange(bytesSource(bytes), 0, bytes.length)));
  if (isOneShot(data)) return fromStream(data, signal);
  if (isBlob(data)) return fromSource(blobSource(data));
  const storage = data as Pick<Storage, 'open'>;
  return fromSource(await opening(Promise.resolve(storage.open({ signal })), (late) => late.close(), signal));
}

/** All of the content, if it is small enough to handle in one piece. It may be the caller's own buffer. */
export async function wholeContent(content: Content): Promise<Uint8Array | undefined> {
  const { source } = await content.peek(CHUNK_SIZE);
  return source.size <= CHUNK_SIZE ? readExact(source, 0, source.size) : undefined;
}
