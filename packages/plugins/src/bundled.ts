// What a bundler takes for index.ts: by the export condition `module`, or by `production` in ncc, which has no other of
// its own. No bundler can follow the `require` with which a synchronous call loads a package late.
import { bzip2 } from '@zipwright/codec-bzip2';
import { implode, reduce, shrink } from '@zipwright/codec-legacy';
import { lzma, xz } from '@zipwright/codec-lzma/write';
import { ppmd } from '@zipwright/codec-ppmd';
import { zstd } from '@zipwright/codec-zstd';
import type { Cipher, Codec } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';

export function lateCodecs(): Codec[] {
  return [bzip2(), zstd(), lzma(), xz(), ppmd(), shrink(), reduce(), implode()];
}

export function lateCiphers(): Cipher[] {
  return [aes(), zipCrypto()];
}
