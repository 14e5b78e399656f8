// The one table of the plug-ins that `zipwright` and the command bring. Deflate is not in it: nearly every archive
// needs that, so each of the two loads it in its own quickest way. bundled.ts has the same list.
import type { Cipher, Codec } from '@zipwright/core';
import { type Loader, lateCipher, lateCodec } from '@zipwright/core/plugin';
import { requirePackage } from './require.js';

/** Each `import()` is written out, since bundlers follow only a literal. */
const PACKAGES = {
  '@zipwright/codec-bzip2': () => import('@zipwright/codec-bzip2'),
  '@zipwright/codec-legacy': () => import('@zipwright/codec-legacy'),
  '@zipwright/codec-lzma/write': () => import('@zipwright/codec-lzma/write'),
  '@zipwright/codec-ppmd': () => import('@zipwright/codec-ppmd'),
  '@zipwright/codec-zstd': () => import('@zipwright/codec-zstd'),
  '@zipwright/encryption': () => import('@zipwright/encryption'),
};

type PackageName = keyof typeof PACKAGES;
type ExportsOf<Name extends PackageName> = Awaited<ReturnType<(typeof PACKAGES)[Name]>>;

function from<Name extends PackageName, Plugin>(
  name: Name,
  make: (exports: ExportsOf<Name>) => Plugin,
): Loader<Plugin> {
  return {
    load: async () => make((await PACKAGES[name]()) as ExportsOf<Name>),
    loadSync: () => make(requirePackage(name) as ExportsOf<Name>),
  };
}

const READING = ['decompress', 'decompressSync'] as const;
const BOTH_WAYS = [...READING, 'compress', 'compressSync'] as const;
/** Our LZMA streams end with a marker, which this flag declares. */
const FLAG_END_MARKER = 2;

/** Every codec but deflate and Deflate64. Each loads its package when an entry first needs it. */
export function lateCodecs(): Codec[] {
  return [
    lateCodec(
      { name: 'bzip2', method: 12, versionNeeded: 46 },
      BOTH_WAYS,
      from('@zipwright/codec-bzip2', ({ bzip2 }) => bzip2()),
    ),
    lateCodec(
      { name: 'zstd', method: 93, aliases: [20], versionNeeded: 63 },
      ['compress', 'compressBytes', 'decompress'],
      from('@zipwright/codec-zstd', ({ zstd }) => zstd()),
    ),
    lateCodec(
      { name: 'lzma', method: 14, versionNeeded: 63, flags: () => FLAG_END_MARKER },
      BOTH_WAYS,
      from('@zipwright/codec-lzma/write', ({ lzma }) => lzma()),
    ),
    lateCodec(
      { name: 'xz', method: 95, versionNeeded: 63 },
      BOTH_WAYS,
      from('@zipwright/codec-lzma/write', ({ xz }) => xz()),
    ),
    lateCodec(
      { name: 'ppmd', method: 98, versionNeeded: 63 },
      READING,
      from('@zipwright/codec-ppmd', ({ ppmd }) => ppmd()),
    ),
    lateCodec(
      { name: 'shrink', method: 1, versionNeeded: 10 },
      READING,
      from('@zipwright/codec-legacy', ({ shrink }) => shrink()),
    ),
    lateCodec(
      { name: 'reduce', method: 2, aliases: [3, 4, 5], versionNeeded: 10 },
      READING,
      from('@zipwright/codec-legacy', ({ reduce }) => reduce()),
    ),
    lateCodec(
      { name: 'implode', method: 6, versionNeeded: 10 },
      READING,
      from('@zipwright/codec-legacy', ({ implode }) => implode()),
    ),
  ];
}

/** WinZip's AES and ZipCrypto, which load in the same way. */
export function lateCiphers(): Cipher[] {
  return [
    lateCipher(
      ['aes256', 'aes192', 'aes128'],
      from('@zipwright/encryption', ({ aes }) => aes()),
    ),
    lateCipher(
      ['zipcrypto'],
      from('@zipwright/encryption', ({ zipCrypto }) => zipCrypto()),
    ),
  ];
}
