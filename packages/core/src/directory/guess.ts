import { u16 } from '../base/bytes.js';
import type { BuiltInCharset } from '../format/charsets.js';
import { CENTRAL_LENGTH, FIELD_UNICODE_PATH, FLAG_UTF8 } from '../format/constants.js';
import { decodeText } from '../format/text.js';
import type { CharsetGuesser } from '../plugins/charset.js';
import type { Directory } from './directory.js';

/** Asks for the code page of all undeclared names together, if any of them is not UTF-8. */
export function guessCharset(directory: Directory, guesser: CharsetGuesser): BuiltInCharset | undefined {
  const { bytes, starts } = directory;
  const names: Uint8Array[] = [];
  let isLegacy = false;
  const onLegacy = (): void => {
    isLegacy = true;
  };
  for (let index = 0; index < directory.count; index++) {
    let at = starts[index] + CENTRAL_LENGTH;
    const end = at + u16(bytes, starts[index] + 28);
    while (at < end && bytes[at] < 128) at++;
    if (at === end) continue;
    const header = directory.header(index);
    // A name that has a Unicode field needs no guess, but its bytes still tell of the code page.
    if (!(header.flags & FLAG_UTF8)) names.push(header.name);
    decodeText(header.name, header, FIELD_UNICODE_PATH, undefined, onLegacy);
  }
  const guessed = isLegacy ? guesser.guess(names) : undefined;
  // It has no encoder, so new names are written as UTF-8 and a wrong guess spoils none.
  return guessed && { decode: (name) => guessed.decode(name), guessed };
}
