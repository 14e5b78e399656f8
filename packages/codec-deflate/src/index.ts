// The build keeps pako.ts in a file of its own, so that a bundle with only `deflate64` drops pako.
export { deflate64 } from './deflate64.js';
export { deflate } from './pako.js';
