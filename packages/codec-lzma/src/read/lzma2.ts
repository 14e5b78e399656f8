import type { DecompressContext } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import {
  COMPRESSED,
  END,
  NEW_DICTIONARY,
  NEW_PROPERTIES,
  NEW_STATE,
  STORED,
  STORED_AFTER_RESET,
} from '../framing.js';
import { Dictionary } from './dictionary.js';
import { damaged } from './faults.js';
import { RangeDecoder } from './range-decoder.js';
import { SymbolDecoder } from './symbol-decoder.js';

/** LZMA2: a series of stored and LZMA chunks over one dictionary, whose size `sizeCode` gives. */
export function* decodeLzma2(input: ChunkReader, sizeCode: number, context: DecompressContext): Steps {
  if (sizeCode > 40) throw damaged('invalid LZMA2 dictionary size');
  const dictionary = new Dictionary((2 + (sizeCode & 1)) * 2 ** ((sizeCode >> 1) + 11), context);
  const coder = new RangeDecoder();
  let symbols: SymbolDecoder | undefined;
  let properties = 0;

  for (let first = true; ; first = false) {
    const control = (yield* input.take(1))[0];
    if (control === END) return;
    if (control === STORED_AFTER_RESET || control >= NEW_DICTIONARY) {
      dictionary.reset();
      symbols = undefined;
    } else if (first || (control > STORED && control < COMPRESSED)) {
      throw damaged('invalid LZMA2 chunk');
    }
    if (control < COMPRESSED) {
      const bytes = yield* input.take(yield* takeLength(input));
      dictionary.append(bytes);
      // A copy, since filters change their chunks in place.
      yield new Uint8Array(bytes);
      continue;
    }

    let left = ((control & 0x1f) << 16) + (yield* takeLength(input));
    const length = yield* takeLength(input);
    if (control >= NEW_PROPERTIES) properties = (yield* input.take(1))[0];
    else if (!symbols) throw damaged('an LZMA2 chunk lacks its properties');
    if (!symbols || control >= NEW_STATE) symbols = new SymbolDecoder(coder, dictionary, properties, 4);
    coder.input = yield* input.take(length);
    coder.start(coder.input);
    coder.at = 5;
    while (left > 0) {
      const chunk = symbols.decode(left, length);
      if (symbols.ended || coder.at > length) throw damaged('an LZMA2 chunk ends too soon');
      left -= chunk.length;
      yield chunk;
    }
    if (symbols.pending > 0 || coder.code !== 0 || coder.at < length)
      throw damaged('an LZMA2 chunk is too long');
  }
}

function* takeLength(input: ChunkReader): Steps<number> {
  const bytes = yield* input.take(2);
  return bytes[0] * 256 + bytes[1] + 1;
}
