// Method 98 (APPNOTE 5.10): two bytes of settings, then symbols up to an end mark.
import { type DecompressContext, ZipError } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { damaged } from './faults.js';
import { Model, type Settings } from './model.js';
import { RangeDecoder } from './range-decoder.js';
import { END, SymbolDecoder } from './symbol-decoder.js';

/** More input than any one symbol takes: it escapes from at most 17 contexts, at up to four bytes each. */
const SYMBOL_SIZE = 80;
/** A few milliseconds of work on the slowest data. */
const CHUNK_SIZE = 1 << 13;

const CUT_OFF = 1;
const FREEZE = 2;

export function* decodeEntry(input: ChunkReader, context: DecompressContext): Steps {
  const settings = parseSettings(yield* input.take(2), context);
  const coder = new RangeDecoder(yield* input.take(4));
  const symbols = new SymbolDecoder(coder, new Model(settings));

  for (let symbol = 0; symbol !== END; ) {
    const bytes = yield* input.peek(SYMBOL_SIZE);
    coder.input = bytes;
    coder.at = 0;
    const lastStart = bytes.length < SYMBOL_SIZE ? bytes.length : bytes.length - SYMBOL_SIZE;
    const chunk = new Uint8Array(CHUNK_SIZE);
    let length = 0;
    while (length < CHUNK_SIZE && coder.at <= lastStart) {
      symbol = symbols.next();
      if (symbol === END) break;
      chunk[length++] = symbol;
    }
    input.skip(coder.at);
    yield length === CHUNK_SIZE ? chunk : chunk.slice(0, length);
  }
}

function parseSettings(bytes: Uint8Array, { maxMemory = 2 ** 28 }: DecompressContext): Settings {
  const fields = bytes[0] | (bytes[1] << 8);
  const maxOrder = (fields & 15) + 1;
  const memory = (((fields >> 4) & 255) + 1) * 2 ** 20;
  const restoreMode = fields >> 12;
  if (maxOrder < 2 || restoreMode > FREEZE) throw damaged('the PPMd settings are invalid');
  if (restoreMode === FREEZE) {
    const message = 'PPMd that freezes its model is not supported: only restarting and cutting off are';
    throw new ZipError('UNSUPPORTED_METHOD', message);
  }
  if (memory > maxMemory) {
    throw new ZipError(
      'LIMIT_EXCEEDED',
      `The PPMd model takes ${memory} bytes, past limits.codecMemory, which is ${maxMemory}`,
      { expected: maxMemory, actual: memory },
    );
  }
  return { maxOrder, memory, cutsOff: restoreMode === CUT_OFF };
}
