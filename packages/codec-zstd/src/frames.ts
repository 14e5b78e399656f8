// Walks the framing of RFC 8878, so that libzstd gets one block at a time. That bounds each step's
// output, and finds a window that is too large or a cut frame, in the same way under every engine.
import { type DecompressContext, ZipError } from '@zipwright/core';
import { type ChunkReader, type Steps, wait } from '@zipwright/core/plugin';
import { BLOCK_SIZE, type Coder, type Engine } from './engine.js';

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a50;
const SINGLE_SEGMENT = 0x20;
const RESERVED = 0x08;
const HAS_CHECKSUM = 0x04;
const RUN_BLOCK = 1;
const COMPRESSED_BLOCK = 2;
const INVALID_BLOCK = 3;

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

function damaged(what: string, cause?: unknown): ZipError {
  return new ZipError('BAD_DATA', `The Zstandard data is damaged: ${what}`, { cause });
}

/** Decodes the next frame, or passes over it if it is a skippable one. */
export function* decodeFrame(input: ChunkReader, engine: Engine, context: DecompressContext): Steps {
  const magic = yield* input.take(4);
  const kind = littleEndian(magic);
  if ((kind & ~15) === SKIPPABLE_FRAME) {
    for (let left = littleEndian(yield* input.take(4)); left > 0; left -= BLOCK_SIZE) {
      yield* input.take(Math.min(left, BLOCK_SIZE));
    }
    // The event loop gets its turn, however many such frames follow.
    yield;
    return;
  }
  if (kind !== FRAME) throw damaged('no frame starts here');

  const header = yield* readHeader(input, magic, engine, context);
  const decoder = engine.decoder();
  try {
    for (let last = false, first = true; !last; first = false) {
      const fields = littleEndian((yield* input.peek(3)).subarray(0, 3));
      const type = (fields >> 1) & 3;
      const size = fields >> 3;
      last = (fields & 1) === 1;
      if (type === INVALID_BLOCK || size > BLOCK_SIZE) throw damaged('invalid block header');
      const length = (type === RUN_BLOCK ? 1 : size) + (last && header[4] & HAS_CHECKSUM ? 4 : 0);
      const block = yield* input.take(3 + length);
      const output = yield* wait(decodeBlock(decoder, first ? join(header, block) : block, last));
      const isEmpty = size === 0 || (type === COMPRESSED_BLOCK && holdsNothing(block.subarray(3, 3 + size)));
      // The WebAssembly engine shows a failure only by giving nothing.
      if (!isEmpty && output.every((chunk) => chunk.length === 0)) throw damaged('a block does not decode');
      yield* output;
    }
  } finally {
    decoder.close();
  }
}

async function decodeBlock(decoder: Coder, bytes: Uint8Array, last: boolean): Promise<Uint8Array[]> {
  try {
    return await decoder.push(bytes, last);
  } catch (error) {
    throw error instanceof ZipError ? error : damaged((error as Error).message, error);
  }
}

function join(first: Uint8Array, second: Uint8Array): Uint8Array {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** Whether a compressed block has no literals and no sequences, in any spelling (RFC 8878, 3.1.1.3). */
function holdsNothing(block: Uint8Array): boolean {
  const literalsType = block[0] & 3;
  const format = (block[0] >> 2) & 3;
  const isCoded = literalsType >= 2;
  const headerLength = (isCoded ? [3, 3, 4, 5] : [1, 2, 1, 3])[format];
  const sizes = Math.floor(littleEndian(block.subarray(0, headerLength)) / (headerLength === 1 ? 8 : 16));
  // Huffman-coded literals give their count and then their length. A run takes one byte whatever its count.
  const countRange = isCoded ? 2 ** (headerLength * 4 - 2) : Infinity;
  const literalsLength = isCoded ? Math.floor(sizes / countRange) : literalsType;
  const [first, second, third] = block.subarray(headerLength + literalsLength);
  const noSequences =
    first === 0 ? second === undefined : first === 0x80 && second === 0 && third === undefined;
  return sizes % countRange === 0 && noSequences;
}

/** Reads and checks the rest of a frame's header, and returns all of it as the engine should see it. */
function* readHeader(
  input: ChunkReader,
  magic: Uint8Array,
  { maxWindow }: Engine,
  { size = Infinity, maxMemory = 2 ** 28 }: DecompressContext,
): Steps<Uint8Array> {
  const [flags] = yield* input.take(1);
  if (flags & RESERVED) throw damaged('invalid frame header');
  const windowLength = flags & SINGLE_SEGMENT ? 0 : 1;
  const idLength = [0, 1, 2, 4][flags & 3];
  const sizeLength = [1 - windowLength, 2, 4, 8][flags >> 6];
  const header = Uint8Array.of(...magic, flags, ...(yield* input.take(windowLength + idLength + sizeLength)));
  const sizeAt = 5 + windowLength + idLength;
  if (littleEndian(header.subarray(sizeAt - idLength, sizeAt)) !== 0) {
    throw new ZipError(
      'UNSUPPORTED_METHOD',
      'The Zstandard data needs a dictionary, which ZIP does not carry',
    );
  }

  const frameSize = littleEndian(header.subarray(sizeAt)) + (sizeLength === 2 ? 256 : 0);
  let window = frameSize;
  if (windowLength === 1) {
    // No match reaches back past the start, so a small entry needs little whatever its header says.
    const windowOf = (code: number): number => (8 + (code & 7)) * 2 ** (7 + (code >> 3));
    const needed = Math.max(Math.min(size, sizeLength > 0 ? frameSize : Infinity), BLOCK_SIZE);
    while (windowOf(header[5] - 1) >= needed) header[5]--;
    window = windowOf(header[5]);
  }
  if (window > Math.min(maxMemory, maxWindow)) {
    const [code, expected, bound] =
      window > maxMemory
        ? (['LIMIT_EXCEEDED', maxMemory, 'limits.codecMemory'] as const)
        : (['UNSUPPORTED_METHOD', maxWindow, "this runtime's largest"] as const);
    const message = `The Zstandard window takes ${window} bytes, past ${bound}, which is ${expected}`;
    throw new ZipError(code, message, { expected, actual: window });
  }
  return header;
}
