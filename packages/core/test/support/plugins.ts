import { bzip2 } from '@zipwright/codec-bzip2';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { implode, reduce, shrink } from '@zipwright/codec-legacy';
import { lzma, xz } from '@zipwright/codec-lzma/write';
import { ppmd } from '@zipwright/codec-ppmd';
import { zstd } from '@zipwright/codec-zstd';
import { aes, zipCrypto } from '@zipwright/encryption';

/** Every codec and cipher of the project. */
export const plugins = {
  codecs: [deflate(), deflate64(), bzip2(), lzma(), xz(), zstd(), ppmd(), shrink(), reduce(), implode()],
  ciphers: [aes(), zipCrypto()],
};
