import type { Codec } from '@zipwright/core';
import { decompress, type HireDecoders } from './decode/decompress.js';
import { compress, type HireEncoders } from './encode/compress.js';

export function readingCodec(decoders?: HireDecoders): Codec {
  return {
    method: 12,
    name: 'bzip2',
    versionNeeded: 46,
    decompress: (input, context) => decompress(input, context, decoders),
  };
}

export function fullCodec(decoders?: HireDecoders, encoders?: HireEncoders): Codec {
  return { ...readingCodec(decoders), compress: (input, context) => compress(input, context, encoders) };
}
