export interface Block {
  /** What follows `BEGIN`; absent for bare DER. */
  readonly label?: string;
  readonly der: Uint8Array<ArrayBuffer>;
}

/** The blocks of PEM text (RFC 7468) whose label ends in `kind`. Bytes that are not PEM count as one block. */
export function readBlocks(input: string | Uint8Array, kind: string): Block[] {
  if (typeof input !== 'string' && !ArrayBuffer.isView(input))
    throw new TypeError(`Pass a ${kind.toLowerCase()} as PEM text or bytes`);
  const text = typeof input === 'string' ? input : new TextDecoder().decode(input);
  if (typeof input !== 'string' && !text.includes('-----BEGIN ')) return [{ der: new Uint8Array(input) }];
  const blocks = [...text.matchAll(/-----BEGIN ([A-Z ]+)-----([\sA-Za-z0-9+/]+={0,2})\s*-----END \1-----/g)]
    .filter(([, label]) => label.endsWith(kind))
    .map(([, label, body]) => ({ label, der: Uint8Array.from(atob(body), (char) => char.charCodeAt(0)) }));
  if (blocks.length === 0) throw new TypeError(`The text holds no ${kind.toLowerCase()} in a known PEM form`);
  return blocks;
}

export function readCertificateBlocks(
  inputs: string | Uint8Array | readonly (string | Uint8Array)[],
): Block[] {
  return [inputs].flat().flatMap((input) => readBlocks(input, 'CERTIFICATE'));
}
