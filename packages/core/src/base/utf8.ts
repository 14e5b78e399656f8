// Jest's jsdom has neither TextEncoder nor TextDecoder. There, the URI functions do the work.
let decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

/** A sequence, or as much of one as is there. Each that is not valid becomes one U+FFFD. */
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]?|[\xe0-\xef][\x80-\xbf]{0,2}|[\xf0-\xf4][\x80-\xbf]{0,3}|[\x80-\xff]/g;

function decodeSequence(sequence: string): string {
  try {
    return decodeURIComponent(escape(sequence));
  } catch {
    return '\ufffd';
  }
}

export function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}

export function decodeUtf8(bytes: Uint8Array): string {
  if (typeof TextDecoder !== 'function') {
    let latin1 = '';
    for (const byte of bytes) latin1 += String.fromCharCode(byte);
    return latin1.replace(SEQUENCE, decodeSequence);
  }
  decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return decoder.decode(bytes);
}

/** The same without a byte-order mark. */
export function decodeContent(bytes: Uint8Array): string {
  return decodeUtf8(bytes).replace(/^\ufeff/, '');
}

/** V8 keeps an array of up to this length on its own heap, where it costs a fraction of an encoder's result. */
const SHORT = 64;

export function encodeUtf8(text: string): Uint8Array {
  if (text.length <= SHORT && isAscii(text)) {
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return bytes;
  }
  if (typeof TextEncoder !== 'function') {
    const latin1 = unescape(encodeURIComponent(text.replace(/\p{Cs}/gu, '\ufffd')));
    return Uint8Array.from(latin1, (character) => character.charCodeAt(0));
  }
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}
