import type { Charset } from '@zipwright/core';

/** A code page from the runtime's own tables, which only decode. Node's lack the rare Korean syllables. */
export function runtimeCharset(label: string): Charset {
  const decoder = new TextDecoder(label);
  return { decode: (bytes) => decoder.decode(bytes) };
}
