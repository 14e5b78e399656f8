import { Module } from 'node:module';
import type { Charset } from '@zipwright/core';

/** The tables take longer to load than a small archive takes to read, so they wait until a guess names them. */
export function loadCharset(label: string): Charset {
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
    // A bundle has no package to load. The runtime's own tables only decode, and Node's lack rare Korean syllables.
    const decoder = new TextDecoder(label);
    return { decode: (bytes) => decoder.decode(bytes) };
  }
}
