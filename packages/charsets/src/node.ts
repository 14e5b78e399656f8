// The entry point for Node, Bun and Deno.
import { Module } from 'node:module';
import type { Charset, CharsetGuesser } from '@zipwright/core';
import { guess } from './guess.js';
import { runtimeCharset } from './runtime-charset.js';

/** The tables take longer to load than a small archive takes to read, so they wait until a guess names them. */
function loadCharset(label: string): Charset {
  try {
    // The CommonJS build has no `import.meta.url`.
    const iconv: typeof import('iconv-lite') = Module.createRequire(import.meta.url ?? __filename)(
      'iconv-lite',
    );
    return {
      decode: (bytes) => iconv.decode(Buffer.from(bytes), label),
      encode: (text) => iconv.encode(text, label),
    };
  } catch {
    // A bundle has no package to load.
    return runtimeCharset(label);
  }
}

/**
 * For the option `encoding`: tells Shift-JIS, GBK, Big5, CP949, CP866 and CP1251 apart, from all of an archive's
 * undeclared names together. Names that are better left as CP437 get no guess.
 */
export const guessEncoding: CharsetGuesser = { guess: (names) => guess(names, loadCharset) };
