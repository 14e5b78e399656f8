export { deflate64 } from './deflate64.js';
export { deflate } from './zlib/codec.js';
