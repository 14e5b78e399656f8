// pako's low-level calls leave its classes out of a bundle. Inflating uses the decoder that Deflate64
// needs anyway, where pako's would add 4 KB.
import { crc32 } from '@zipwright/core';
import { ZStream, zlibDeflate, zlibDeflateInit2, zlibDeflateSetDictionary } from 'pako';
import type { Block, Engine } from '../engine.js';
import type { Settings } from '../settings.js';
import { inflate } from './inflate.js';

const DEFLATED = 8;
const SYNC_FLUSH = 2;
const FINISH = 4;

function deflateBlock({ bytes, history, last }: Block, settings: Settings): Uint8Array {
  const { level, windowBits, memLevel, strategy } = settings;
  const stream = new ZStream();
  zlibDeflateInit2(stream, level, DEFLATED, -windowBits, memLevel, strategy as 0);
  if (history > 0) zlibDeflateSetDictionary(stream, bytes.subarray(0, history));
  stream.input = bytes;
  stream.next_in = history;
  stream.avail_in = bytes.length - history;
  // zlib grows its input by less than a seventh with any settings, so one call does it all.
  stream.output = new Uint8Array(bytes.length + (bytes.length >> 2) + 64);
  stream.avail_out = stream.output.length;
  zlibDeflate(stream, last ? FINISH : SYNC_FLUSH);
  return stream.output.slice(0, stream.next_out);
}

/** The fallback outside Node. */
export const pakoEngine: Engine = { crc32, deflateBlock, prepare: () => 1, inflate };
