import * as zlib from 'node:zlib';
import type { Codec } from '@zipwright/core';
import { inflate } from '../inflater/inflate.js';
import { flags, settingsOf } from '../settings.js';
import { deflateBlock } from './deflate-block.js';
import { deflateStream } from './deflate-stream.js';
import { inflateBytes } from './inflate-bytes.js';
import { inflateStream } from './inflate-stream.js';

/** The Node form of `deflate`, whose documentation is in `pako.ts`. */
export function deflate(): Codec {
  return {
    method: 8,
    name: 'deflate',
    stopsAtEnd: true,
    // Absent before Node 20.15. An empty array with no memory behind it would reset zlib's CRC to 0.
    crc32: zlib.crc32 && ((bytes, previous) => (bytes.length ? zlib.crc32(bytes, previous) : previous)),
    flags,
    compress: (input, context) => deflateStream(input, settingsOf(context), context),
    compressBytes(input, context) {
      context.signal?.throwIfAborted();
      return deflateBlock({ bytes: input, last: true }, settingsOf(context), context.threads);
    },
    // node:zlib cannot tell that a stream has ended until it is offered a byte too many. A caller
    // that does not know the size depends on the exact end, and so gets our own inflater.
    decompress: (input, { size, signal }) =>
      size === undefined ? inflate(input, 'deflate', signal) : inflateStream(input, size, signal),
    decompressBytes: inflateBytes,
  };
}
