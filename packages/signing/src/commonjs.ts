// The entry point for `require` outside Node. It is index.ts with pkijs loaded on demand, because pkijs
// needs a TextDecoder as it loads, and Jest's jsdom has none.
import { lazyExports } from './lazy-exports.js';
import { createHash } from './portable-hash.js';

export { digestOf } from './evidence.js';
export { zippedDirectory } from './zipped-directory.js';

export const { digests, sign, signerOf, verifySignatures } = lazyExports(createHash);
