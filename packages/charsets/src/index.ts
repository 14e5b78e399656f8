// The entry point for browsers.
import type { CharsetGuesser } from '@zipwright/core';
import { guess } from './guess.js';
import { runtimeCharset } from './runtime-charset.js';

/**
 * For the option `encoding`: tells Shift-JIS, GBK, Big5, CP949, CP866 and CP1251 apart, from all of an archive's
 * undeclared names together. Names that are better left as CP437 get no guess.
 */
export const guessEncoding: CharsetGuesser = { guess: (names) => guess(names, runtimeCharset) };
