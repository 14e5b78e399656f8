import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import type { Format } from '../engine.js';
import { Inflater } from './inflater.js';

/** Inflate in plain JavaScript. Neither zlib nor pako has Deflate64, and `node:zlib` has no synchronous streams. */
export function* inflate(input: ChunkReader, format: Format): Steps {
  const inflater = new Inflater(format);
  while (!inflater.ended) {
    const bytes = yield* input.peek(1);
    if (bytes.length === 0) throw new Error('unexpected end of file');
    input.skip(inflater.input.append(bytes));
    for (let output = inflater.next(); output.length > 0; output = inflater.next()) yield output;
  }
}
