// The entry point on Node: the same as index.ts, with the platform's faster hashes.
import { createHash } from 'node:crypto';
import { digestExtension } from './digests.js';
import type * as portable from './index.js';
import { signingExtension } from './sign.js';
import { verifyingExtension } from './verify.js';

export { digestOf, signerOf } from './evidence.js';
export { zippedDirectory } from './zipped-directory.js';

export const digests: typeof portable.digests = () => digestExtension(createHash);

export const sign: typeof portable.sign = (options) => signingExtension(options, createHash);

export const verifySignatures: typeof portable.verifySignatures = (options) =>
  verifyingExtension(options, createHash);
