import type { Warn } from '../warnings.js';
import { isDosHost, readType } from './attributes.js';
import type { BuiltInCharset } from './charsets.js';
import { FIELD_UNICODE_PATH } from './constants.js';
import type { Header } from './header.js';
import { decodeText } from './text.js';

/** The name as users see it: decoded, with `/` separators, and ending in one for a directory. */
export function readName(header: Header, charset?: BuiltInCharset, warn?: Warn): string {
  let name = decodeText(header.name, header, FIELD_UNICODE_PATH, charset, (guess) =>
    warn?.(
      'GUESSED_ENCODING',
      `The name is not UTF-8 and was read as ${charset?.guessed?.name ?? 'CP437'}`,
      guess,
    ),
  );
  // Only after decoding: in Shift-JIS and GBK a trail byte can be 0x5C.
  if (name.includes('\\') && isDosHost(header)) {
    name = name.replaceAll('\\', '/');
    warn?.('BACKSLASHES', 'The name is stored with backslashes', name);
  }
  return !name.endsWith('/') && readType(header, name) === 'directory' ? `${name}/` : name;
}
