import type { Extension } from '@zipwright/core';
import { type CreateHash, sealDigest } from './digests.js';
import { FIELD_SIGNATURE } from './fields.js';
import type { PemIdentity, Pkcs12Identity } from './identity.js';
import { type GetCms, loadCms } from './load-cms.js';
import { zippedDirectory } from './zipped-directory.js';

/** What {@link sign} takes. */
export type SignOptions = (PemIdentity | Pkcs12Identity) & {
  /**
   * `entries`, the default, signs the content of each entry, and any tool can read the archive. `directory`
   * zips the directory and signs that alone, which covers names, metadata, content and the set of entries.
   */
  readonly scope?: 'entries' | 'directory';
};

/** @internal Its type would bring pkijs's declarations, which need the DOM's, into every program. */
export async function signingExtension(
  options: SignOptions,
  createHash: CreateHash,
  getCms: GetCms,
): Promise<Extension> {
  const { scope = 'entries' } = options;
  if (!['entries', 'directory'].includes(scope))
    throw new RangeError("scope must be 'entries' or 'directory'");
  const { createSignature, loadSigner } = await loadCms(getCms);
  const signer = await loadSigner(options);
  return {
    ...(scope === 'directory' && zippedDirectory()),
    // Every entry gets a digest, signed or not: that is how a signed directory binds the content.
    seal: ({ isListing }) =>
      scope === 'directory' && !isListing
        ? sealDigest(createHash)
        : sealDigest(createHash, async (digest) => ({
            id: FIELD_SIGNATURE,
            data: await createSignature(signer, { digest, forEntry: !isListing }),
          })),
  };
}
