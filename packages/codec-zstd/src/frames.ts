// Walks the framing of RFC 8878, so that libzstd gets one block at a time. That bounds each step's
// output, and finds a window that is too large or a cut frame, in the same way under every engine.
import { type DecompressContext, ZipError } from '@zipwright/core';
import { BLOCK_SIZE, type Engine } from './engine.js';
import type { Reader } from './reader.js';

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a50;
const SINGLE_SEGMENT = 0x20;
const RESERVED = 0x08;
const HAS_CHECKSUM = 0x04;
const RUN_BLOCK = 1;
const INVALID_BLOCK = 3;

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

function damaged(what: string, cause?: unknown): ZipError {
  return new ZipError('BAD_DATA', `The Zstandard data is damaged: ${what}`, { cause });
}

/** Decodes the next frame, or passes over it if it is a skippable one. */
export async function* decodeFrame(
  reader: Reader,
  engine: Engine,
  context: DecompressContext,
): AsyncGenerator<Uint8Array> {
  const magic = await reader.exactly(4);
  const kind = littleEndian(magic);
  if ((kind & ~15) === SKIPPABLE_FRAME) {
    for (let left = littleEndian(await reader.exactly(4)); left > 0; left -= BLOCK_SIZE) {
      await reader.exactly(Math.min(left, BLOCK_SIZE));
    }
    return;
  }
  if (kind !== FRAME) throw damaged('no frame starts here');

  const header = await readHeader(reader, magic, engine, context);
  const decoder = engine.decoder();
  try {
    for (let last = false, first = true; !last; first = false) {
      const block = await reader.exactly(3);
      const fields = littleEndian(block);
      const type = (fields >> 1) & 3;
      const size = fields >> 3;
      last = (fields & 1) === 1;
      if (type === INVALID_BLOCK || size > BLOCK_SIZE) throw damaged('invalid block header');
      const length = (type === RUN_BLOCK ? 1 : size) + (last && header[4] & HAS_CHECKSUM ? 4 : 0);
      const bytes = await reader.exactly(length, first ? Uint8Array.of(...header, ...block) : block);
      let output: Uint8Array[];
      try {
        output = (await decoder.push(bytes, last)).filter((chunk) => chunk.length > 0);
      } catch (error) {
        throw error instanceof ZipError ? error : damaged((error as Error).message, error);
      }
      if (size > 0 && output.length === 0) throw damaged('a block does not decode');
      yield* output;
    }
  } finally {
    decoder.close();
  }
}

/** Reads and checks the rest of a frame's header, and returns all of it as the engine should see it. */
async function readHeader(
  reader: Reader,
  magic: Uint8Array,
  { maxWindow }: Engine,
  { size = Infinity, maxMemory = 2 ** 28 }: DecompressContext,
): Promise<Uint8Array> {
  const start = await reader.exactly(1, magic);
  const flags = start[4];
  if (flags & RESERVED) throw damaged('invalid frame header');
  const windowLength = flags & SINGLE_SEGMENT ? 0 : 1;
  const idLength = [0, 1, 2, 4][flags & 3];
  const sizeLength = [1 - windowLength, 2, 4, 8][flags >> 6];
  const header = await reader.exactly(windowLength + idLength + sizeLength, start);
  const sizeAt = 5 + windowLength + idLength;
  if (littleEndian(header.subarray(sizeAt - idLength, sizeAt)) !== 0) {
    throw new ZipError(
      'UNSUPPORTED_METHOD',
      'The Zstandard data needs a dictionary, which ZIP does not carry',
    );
  }

  let window = littleEndian(header.subarray(sizeAt)) + (sizeLength === 2 ? 256 : 0);
  if (windowLength === 1) {
    // No match reaches back past the start, so a small entry needs little whatever its header says.
    const windowOf = (code: number): number => (8 + (code & 7)) * 2 ** (7 + (code >> 3));
    while (windowOf(header[5] - 1) >= Math.max(size, BLOCK_SIZE)) header[5]--;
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
