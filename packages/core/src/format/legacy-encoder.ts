import type { Charset } from '../plugins/charset.js';
import type { BuiltInCharset } from './charsets.js';

const tables = /* @__PURE__ */ new WeakMap<Charset, Map<string, number[]>>();

/** Runtimes have no legacy encoders, so one is made by decoding every sequence of one or two bytes. */
function invert(charset: Charset): Map<string, number[]> {
  const table = new Map<string, number[]>();
  const learn = (...bytes: number[]): boolean => {
    const text = charset.decode(Uint8Array.from(bytes));
    const valid = text.length === 1 && text !== '\ufffd';
    // Big5 has these two twice, and every encoder takes the later code.
    if (valid && (!table.has(text) || '十卅'.includes(text))) table.set(text, bytes);
    return valid;
  };
  for (let lead = 0; lead < 256; lead++) {
    if (!learn(lead)) for (let trail = 0x40; trail < 255; trail++) learn(lead, trail);
  }
  tables.set(charset, table);
  return table;
}

/** The text in a legacy code page, if that can hold it. */
export function encodeExactly(text: string, charset: BuiltInCharset | undefined): Uint8Array | undefined {
  const table = charset?.builtIn && (tables.get(charset) ?? invert(charset));
  const bytes = table
    ? Uint8Array.from([...text].flatMap((character) => table.get(character) ?? 0x3f))
    : charset?.encode?.(text);
  return bytes && charset?.decode(bytes) === text ? bytes : undefined;
}
