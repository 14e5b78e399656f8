// Compression method ids (APPNOTE 4.4.5).
import { ZipError } from '../errors.js';

const NAMES: Record<number, string> = {
  0: 'store',
  1: 'shrink',
  2: 'reduce',
  3: 'reduce',
  4: 'reduce',
  5: 'reduce',
  6: 'implode',
  8: 'deflate',
  9: 'deflate64',
  12: 'bzip2',
  14: 'lzma',
  20: 'zstd',
  93: 'zstd',
  95: 'xz',
  96: 'jpeg',
  97: 'wavpack',
  98: 'ppmd',
};

const PACKAGES: Record<string, string> = {
  shrink: 'legacy',
  reduce: 'legacy',
  implode: 'legacy',
  ppmd: 'ppmd',
  deflate: 'deflate',
  deflate64: 'deflate',
  bzip2: 'bzip2',
  lzma: 'lzma',
  xz: 'lzma',
  zstd: 'zstd',
};

const WRITERS: Record<string, string> = {
  deflate: 'deflate',
  bzip2: 'bzip2',
  zstd: 'zstd',
  lzma: 'lzma/write',
  xz: 'lzma/write',
};

export function methodName(method: number): string | undefined {
  return NAMES[method];
}

export function missingCodec(method: number | string, action: 'reads' | 'writes', entry: string): ZipError {
  const name = typeof method === 'number' ? (NAMES[method] ?? method) : method;
  const from = action === 'reads' ? PACKAGES[name] : WRITERS[name];
  const hint = from ? `; pass ${name}() from @zipwright/codec-${from} in codecs` : '';
  return new ZipError('UNSUPPORTED_METHOD', `No codec ${action} method ${name}${hint}`, {
    entry,
    actual: method,
  });
}
