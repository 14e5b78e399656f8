import type { Charset } from '@zipwright/core';
import { UsageError } from '../failure.js';

function standardName(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return;
  }
}

/** The code page of --encoding. The few labels that iconv-lite lacks are left to core. */
export async function loadCharset(label: string | undefined): Promise<Charset | string | undefined> {
  if (label === undefined) return;
  const name: string = standardName(label) ?? label;
  if (name === 'utf-8') return name;
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(name)) {
    const charset = {
      decode: (bytes: Uint8Array) => iconv.decode(Buffer.from(bytes), name),
      encode: (text: string) => iconv.encode(text, name),
    };
    // iconv-lite also knows UTF-16 and Base64, in which no ZIP name is written.
    if (charset.decode(Buffer.from('a+/1.z')) === 'a+/1.z') return charset;
  } else if (standardName(label)) {
    return name;
  }
  throw new UsageError(
    `--encoding ${label} is not a code page for names`,
    'Give a number such as 437, 850, 866 or 1252, or a label such as shift_jis, gbk, big5 or euc-kr.',
  );
}
