import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Extension } from '@zipwright/core';
import { type CreateHash, digestExtension } from './digests.js';
import { type SignOptions, signingExtension } from './sign.js';
import { type VerifyOptions, verifyingExtension } from './verify.js';

export { digestOf, type EntryDigest, type EntrySigner, signerOf } from './evidence.js';
export type { PemIdentity, Pkcs12Identity } from './identity.js';
export { zippedDirectory } from './zipped-directory.js';
export type { SignOptions, VerifyOptions };

// WebCrypto cannot hash a stream.
const createHash: CreateHash = (algorithm) => {
  const hash = (algorithm === 'sha1' ? sha1 : sha256).create();
  return {
    // noble refuses a Buffer from another realm, as under Jest's jsdom.
    update: (chunk) => hash.update(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length)),
    digest: () => hash.digest(),
  };
};

/** Writes a SHA-256 digest for each entry, and checks the SHA-1 and SHA-256 digests of entries that are read. */
export function digests(): Extension {
  return digestExtension(createHash);
}

/** Writes a digest and a CMS signature for each entry or, with `scope: 'directory'`, one signature for all. */
export function sign(options: SignOptions): Promise<Extension> {
  return signingExtension(options, createHash);
}

/** Checks an entry's signature before its content is read, and the content against the digest that was signed. */
export function verifySignatures(options: VerifyOptions): Extension {
  return verifyingExtension(options, createHash);
}
