import { type DecompressContext, ZipError } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { Dictionary } from './dictionary.js';
import { damaged, truncated } from './faults.js';
import { RangeDecoder } from './range-decoder.js';
import { SymbolDecoder } from './symbol-decoder.js';

/** More input than any one symbol takes. */
const SYMBOL_SIZE = 32;

/**
 * Method 14 (APPNOTE 5.8.8): the encoder's version, the length of the properties, the properties,
 * the stream. Flag bit 1 is meant to announce an end marker, but writers get it wrong, so the data decides.
 */
export function* decodeLzma(input: ChunkReader, context: DecompressContext): Steps {
  const header = new DataView(Uint8Array.from(yield* input.take(9)).buffer);
  if (header.getUint16(2, true) !== 5) throw damaged('the LZMA properties are not five bytes long');
  const coder = new RangeDecoder();
  const dictionary = new Dictionary(header.getUint32(5, true), context);
  const symbols = new SymbolDecoder(coder, dictionary, header.getUint8(4));
  coder.start(yield* input.take(5));

  let left = context.size ?? Infinity;
  while (!symbols.ended && (left > 0 || symbols.pending > 0 || coder.code !== 0)) {
    coder.input = yield* input.peek(SYMBOL_SIZE);
    coder.at = 0;
    const { length } = coder.input;
    // At the declared size only a marker may follow: asking for one more byte finds it.
    const chunk = symbols.decode(Math.max(left, 1), length < SYMBOL_SIZE ? length : length - SYMBOL_SIZE);
    if (coder.at > length) throw truncated();
    input.skip(coder.at);
    left -= chunk.length;
    if (left < 0) {
      throw new ZipError('SIZE_MISMATCH', 'The data goes on past its declared size', {
        expected: context.size,
      });
    }
    yield chunk;
  }
  if (coder.code !== 0) throw damaged('the range coder ends wrongly');
}
