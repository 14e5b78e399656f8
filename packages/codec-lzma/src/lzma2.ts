import type { DecompressContext } from '@zipwright/core';
import { Dictionary } from './dictionary.js';
import { damaged } from './faults.js';
import type { Input } from './input.js';
import { RangeDecoder } from './range-decoder.js';
import { SymbolDecoder } from './symbol-decoder.js';

// A chunk's first byte. From COMPRESSED on, each value also does what the ones before it do.
const END = 0;
const STORED_AFTER_RESET = 1;
const STORED = 2;
const COMPRESSED = 0x80;
const NEW_STATE = 0xa0;
const NEW_PROPERTIES = 0xc0;
const NEW_DICTIONARY = 0xe0;

/** LZMA2: a series of stored and LZMA chunks over one dictionary, whose size `sizeCode` gives. */
export async function* decodeLzma2(
  input: Input,
  sizeCode: number,
  context: DecompressContext,
): AsyncGenerator<Uint8Array> {
  if (sizeCode > 40) throw damaged('invalid LZMA2 dictionary size');
  const dictionary = new Dictionary((2 + (sizeCode & 1)) * 2 ** ((sizeCode >> 1) + 11), context);
  const coder = new RangeDecoder();
  const takeLength = async (): Promise<number> => new DataView((await input.take(2)).buffer).getUint16(0) + 1;
  let symbols: SymbolDecoder | undefined;
  let properties = 0;

  for (let first = true; ; first = false) {
    const control = await input.byte();
    if (control === END) return;
    if (control === STORED_AFTER_RESET || control >= NEW_DICTIONARY) {
      dictionary.reset();
      symbols = undefined;
    } else if (first || (control > STORED && control < COMPRESSED)) {
      throw damaged('invalid LZMA2 chunk');
    }
    if (control < COMPRESSED) {
      const bytes = await input.take(await takeLength());
      dictionary.append(bytes);
      yield bytes;
      continue;
    }

    let left = ((control & 0x1f) << 16) + (await takeLength());
    const length = await takeLength();
    if (control >= NEW_PROPERTIES) properties = await input.byte();
    else if (!symbols) throw damaged('an LZMA2 chunk lacks its properties');
    if (!symbols || control >= NEW_STATE) symbols = new SymbolDecoder(coder, dictionary, properties, 4);
    coder.input = await input.take(length);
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
