import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { CreateHash } from './digests.js';

// WebCrypto cannot hash a stream.
export const createHash: CreateHash = (algorithm) => {
  const hash = (algorithm === 'sha1' ? sha1 : sha256).create();
  return {
    // noble refuses a Buffer from another realm, as under Jest's jsdom.
    update: (chunk) => hash.update(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length)),
    digest: () => hash.digest(),
  };
};
