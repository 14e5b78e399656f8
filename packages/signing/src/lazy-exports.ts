import { type CreateHash, digestExtension } from './digests.js';
import { findSigner } from './evidence.js';
import type * as portable from './index.js';
import type { GetCms } from './load-cms.js';
import { signingExtension } from './sign.js';
import { verifyingExtension } from './verify.js';

// Without the comment, webpack and ncc would write a second file.
const getCms: GetCms = () => import(/* webpackMode: 'eager' */ './cms/index.js');

/** The functions of index.ts, for entry points that load pkijs only when a signature needs it. */
export function lazyExports(createHash: CreateHash): Omit<typeof portable, 'digestOf' | 'zippedDirectory'> {
  return {
    digests: () => digestExtension(createHash),
    sign: (options) => signingExtension(options, createHash, getCms),
    signerOf: (archive, entry) => findSigner(archive, entry, getCms),
    verifySignatures: (options) => verifyingExtension(options, createHash, getCms),
  };
}
