import type { Charset } from '../plugins/charset.js';

const CP437_HIGH =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0';

const WINDOWS_PAGES: Record<string, string> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

const utf8Decoder = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true });
const utf8Encoder = /* @__PURE__ */ new TextEncoder();

export function decodeUtf8(bytes: Uint8Array): string {
  return utf8Decoder.decode(bytes);
}

export function encodeUtf8(text: string): Uint8Array {
  return utf8Encoder.encode(text);
}

/** Runtimes have no legacy encoders, so one is made by decoding every sequence of one or two bytes. */
function invert(decode: (bytes: Uint8Array) => string): Charset {
  let table: Map<string, number[]> | undefined;
  const build = (): Map<string, number[]> => {
    const built = new Map<string, number[]>();
    const learn = (...bytes: number[]): boolean => {
      const text = decode(Uint8Array.from(bytes));
      const valid = text.length === 1 && text !== '\ufffd';
      // Big5 has these two twice, and every encoder takes the later code.
      if (valid && (!built.has(text) || '十卅'.includes(text))) built.set(text, bytes);
      return valid;
    };
    for (let lead = 0; lead < 256; lead++) {
      if (!learn(lead)) for (let trail = 0x40; trail < 255; trail++) learn(lead, trail);
    }
    return built;
  };
  return {
    decode,
    encode(text) {
      table ??= build();
      return Uint8Array.from([...text].flatMap((character) => table?.get(character) ?? 0x3f));
    },
  };
}

export const cp437: Charset = /* @__PURE__ */ invert((bytes) =>
  Array.from(bytes, (byte) => (byte < 128 ? String.fromCharCode(byte) : CP437_HIGH[byte - 128])).join(''),
);

/** Takes a WHATWG label or a code page number. `TextDecoder` throws the `RangeError` for an unknown one. */
export function resolveCharset(encoding: string | Charset | undefined): Charset | undefined {
  if (typeof encoding !== 'string') return encoding;
  const page = /^(?:cp|ibm|windows)?-?(\d+)$/i.exec(encoding)?.[1];
  if (page === '437') return cp437;
  const decoder = new TextDecoder(
    page ? (WINDOWS_PAGES[page] ?? (page === '866' ? page : `windows-${page}`)) : encoding,
  );
  if (decoder.encoding === 'utf-8') return { decode: decodeUtf8 };
  // Streaming avoids the shortcut by which Node 20 reads windows-1252 as Latin-1.
  return invert((bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode());
}

/** The text in a legacy code page, if that can hold it. */
export function encodeExactly(text: string, charset: Charset | undefined): Uint8Array | undefined {
  const bytes = charset?.encode?.(text);
  return bytes && charset?.decode(bytes) === text ? bytes : undefined;
}
