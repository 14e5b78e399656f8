import { bzip2 } from '@zipwright/codec-bzip2';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { lzma, xz } from '@zipwright/codec-lzma';
import { zstd } from '@zipwright/codec-zstd';
import { aes, zipCrypto } from '@zipwright/encryption';

/** Every codec and cipher of the project. */
export const plugins = {
  codecs: [deflate(), deflate64(), bzip2(), lzma(), xz(), zstd()],
  ciphers: [aes(), zipCrypto()],
};

/** Whether a corpus archive needs a method that no codec reads. */
export function needsMissingCodec({ needs }: { needs: string[] }): boolean {
  return needs.some((need) => ['shrink', 'reduce', 'implode', 'ppmd'].includes(need));
}
