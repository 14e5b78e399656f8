import type { Steps } from '@zipwright/core/plugin';
import { COMPRESSED, END, NEW_DICTIONARY, NEW_PROPERTIES, STORED, STORED_AFTER_RESET } from '../framing.js';
import type { Encoder } from './encoder.js';
import { bigUint16 } from './fields.js';
import { LONGEST_STRETCH } from './parser.js';
import { PROPERTIES } from './symbol-encoder.js';

// The format's limits for a chunk, less room for one more stretch. A byte takes at most nine decisions
// of a little over six bits, which is under seven bytes.
const MAX_CONTENT = 2 ** 21 - LONGEST_STRETCH;
const MAX_DATA = 2 ** 16 - 7 * LONGEST_STRETCH;

/** Encodes all the input as LZMA2, where a chunk that does not shrink is stored. Returns the output's length. */
export function* encodeLzma2(encoder: Encoder): Steps<number> {
  const { symbols } = encoder;
  let control = NEW_DICTIONARY;
  let written = 0;
  for (let start = 0; yield* encoder.encode(MAX_CONTENT, MAX_DATA); start = encoder.size) {
    const size = encoder.size - start;
    symbols.coder.finish();
    let data = symbols.coder.take();
    let header: number[];
    if (data.length < size) {
      header = [control + ((size - 1) >> 16), ...bigUint16(size - 1), ...bigUint16(data.length - 1)];
      if (control >= NEW_PROPERTIES) header.push(PROPERTIES);
      control = COMPRESSED;
    } else {
      data = encoder.recent(size);
      header = [control === NEW_DICTIONARY ? STORED_AFTER_RESET : STORED, ...bigUint16(size - 1)];
      // The decoder never sees the symbols that were tried, so both sides start their model anew.
      symbols.reset();
      control = NEW_PROPERTIES;
    }
    yield Uint8Array.from(header);
    yield data;
    written += header.length + data.length;
  }
  yield Uint8Array.of(END);
  return written + 1;
}
