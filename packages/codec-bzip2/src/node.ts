import type { Codec } from '@zipwright/core';
import { fullCodec, readingCodec } from './codec.js';
import { workersFor } from './threads/worker-pool.js';

// Functions, because `import.meta.url` is missing from a CommonJS bundle and the pool catches that.
const decodeScript = (): URL => new URL('./bzip2-decode-worker.js', import.meta.url);
const encodeScript = (): URL => new URL('./bzip2-encode-worker.js', import.meta.url);

/** bzip2 for reading and writing, with worker threads. */
export function bzip2(): Codec {
  return fullCodec(workersFor(decodeScript), workersFor(encodeScript));
}

/** bzip2 for reading only, with worker threads. */
export function bzip2Decoder(): Codec {
  return readingCodec(workersFor(decodeScript));
}
