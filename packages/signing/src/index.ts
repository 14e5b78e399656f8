import type { Extension, ZipEntry, ZipView } from '@zipwright/core';
import { createSignature, describeSignature, loadSigner, signatureVerifier } from './cms/index.js';
import { digestExtension } from './digests.js';
import { type EntrySigner, findSigner } from './evidence.js';
import type { GetCms } from './load-cms.js';
import { createHash } from './portable-hash.js';
import { type SignOptions, signingExtension } from './sign.js';
import { type VerifyOptions, verifyingExtension } from './verify.js';

export { digestOf, type EntryDigest, type EntrySigner } from './evidence.js';
export type { PemIdentity, Pkcs12Identity } from './identity.js';
export { zippedDirectory } from './zipped-directory.js';
export type { SignOptions, VerifyOptions };

// No `import()` here: Vite cannot build a worker that has one with its default settings.
const getCms: GetCms = () => ({ createSignature, describeSignature, loadSigner, signatureVerifier });

/** Writes a SHA-256 digest for each entry, and checks the SHA-1 and SHA-256 digests of entries that are read. */
export function digests(): Extension {
  return digestExtension(createHash);
}

/** Writes a digest and a CMS signature for each entry or, with `scope: 'directory'`, one signature for all. */
export function sign(options: SignOptions): Promise<Extension> {
  return signingExtension(options, createHash, getCms);
}

/** Checks an entry's signature before its content is read, and the content against the digest that was signed. */
export function verifySignatures(options: VerifyOptions): Extension {
  return verifyingExtension(options, createHash, getCms);
}

/**
 * Who signed an entry, or the directory that covers it; `undefined` if nobody did. This is the signer that
 * {@link verifySignatures} checks, so it is a mere claim until the entry has been read under that extension.
 */
export function signerOf(archive: ZipView, entry: string | ZipEntry): Promise<EntrySigner | undefined> {
  return findSigner(archive, entry, getCms);
}
