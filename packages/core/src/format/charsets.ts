import type { Charset } from '../plugins/charset.js';

const CP437_HIGH =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0';

const WINDOWS_PAGES: Record<string, string> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

/** A code page of the runtime's or of core's, for which an encoder is made when one is needed. */
export interface BuiltInCharset extends Charset {
  readonly builtIn?: boolean;
  /** What it stands for, if it has only been guessed. */
  readonly guessed?: Charset & { readonly name: string };
}

export const cp437: BuiltInCharset = {
  builtIn: true,
  decode: (bytes) =>
    Array.from(bytes, (byte) => CP437_HIGH[byte - 128] ?? String.fromCharCode(byte)).join(''),
};

/** Takes a WHATWG label or a code page number. `TextDecoder` throws the `RangeError` for an unknown one. */
export function resolveCharset(encoding: string | Charset | undefined): BuiltInCharset | undefined {
  if (typeof encoding === 'number') return resolveCharset(`${encoding}`);
  if (typeof encoding !== 'string') {
    if (encoding && !encoding.decode)
      throw new TypeError('encoding must be a label, or an object with decode');
    return encoding;
  }
  const page = /^(?:cp|ibm|windows)?-?(\d+)$/i.exec(encoding)?.[1];
  if (page === '437') return cp437;
  const decoder = new TextDecoder(
    page ? (WINDOWS_PAGES[page] ?? (page === '866' ? page : `windows-${page}`)) : encoding,
  );
  return {
    builtIn: decoder.encoding !== 'utf-8',
    // Streaming avoids the shortcut by which Node 20 reads windows-1252 as Latin-1.
    decode: (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode(),
  };
}
