export interface Block {
  /** What follows `BEGIN`; absent for bare DER. */
  readonly label?: string;
  readonly der: Uint8Array<ArrayBuffer>;
}

/** One character for each byte. PEM is ASCII, and jsdom has no TextDecoder. */
function binaryText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}

function fromBase64(text: string, kind: string): Uint8Array<ArrayBuffer> {
  try {
    return Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
  } catch {
    throw new TypeError(`The PEM text of the ${kind.toLowerCase()} is damaged`);
  }
}

export function toPem(label: string, der: Uint8Array): string {
  const lines = btoa(binaryText(der)).replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

/** The blocks of PEM text (RFC 7468) whose label ends in `kind`. Bytes that are not PEM count as one block. */
export function readBlocks(input: string | Uint8Array, kind: string): Block[] {
  if (typeof input !== 'string' && !ArrayBuffer.isView(input))
    throw new TypeError(`Pass a ${kind.toLowerCase()} as PEM text or bytes`);
  const text = typeof input === 'string' ? input : binaryText(input);
  if (typeof input !== 'string' && !text.includes('-----BEGIN ')) return [{ der: new Uint8Array(input) }];
  const blocks = [...text.matchAll(/-----BEGIN ([A-Z ]+)-----([\sA-Za-z0-9+/=]+)-----END \1-----/g)]
    .filter(([, label]) => label.endsWith(kind))
    .map(([, label, body]) => ({ label, der: fromBase64(body, kind) }));
  if (blocks.length === 0) throw new TypeError(`The text holds no ${kind.toLowerCase()} in a known PEM form`);
  return blocks;
}

export function readCertificateBlocks(
  inputs: string | Uint8Array | readonly (string | Uint8Array)[],
): Block[] {
  return [inputs].flat().flatMap((input) => readBlocks(input, 'CERTIFICATE'));
}
