// The entry point on Node: the same as index.ts, with the platform's faster hashes, and pkijs loaded on demand.
import { createHash } from 'node:crypto';
import { lazyExports } from './lazy-exports.js';

export { digestOf } from './evidence.js';
export { zippedDirectory } from './zipped-directory.js';

export const { digests, sign, signerOf, verifySignatures } = lazyExports(createHash);
