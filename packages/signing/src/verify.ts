import { type Extension, type ObservedEntry, ZipError } from '@zipwright/core';
import { type CreateHash, checkDigests } from './digests.js';
import { declaredDigest, FIELD_SIGNATURE, findField, hex, readDigests } from './fields.js';
import { type GetCms, loadCms } from './load-cms.js';
import { readCertificateBlocks } from './pem.js';

/** What {@link verifySignatures} takes. */
export interface VerifyOptions {
  /** The trusted certificates, as PEM or DER: authorities, or signers' own. Nothing else is trusted. */
  readonly roots: string | Uint8Array | readonly (string | Uint8Array)[];
  /**
   * `true`, the default, refuses content that no signature covers. `directory` refuses to open an archive
   * without a signed directory, which covers names too. `false` lets unsigned entries pass, so it proves nothing.
   */
  readonly required?: boolean | 'directory';
  /** When the certificates must be valid. Default: the time of reading. */
  readonly at?: Date;
}

/** Fails if the entry's own digest is not the one that was signed. */
export function checkSignedDigest(entry: ObservedEntry, signed: Uint8Array): void {
  const declared = declaredDigest(readDigests(entry));
  if (!declared || hex(declared) === hex(signed)) return;
  const details = { entry: entry.name, expected: hex(signed), actual: hex(declared) };
  throw new ZipError('SIGNATURE_INVALID', 'The signature is for other content', details);
}

/** @internal Its type would bring pkijs's declarations, which need the DOM's, into every program. */
export function verifyingExtension(
  options: VerifyOptions,
  createHash: CreateHash,
  getCms: GetCms,
): Extension {
  const { required = true, at } = options;
  if (![true, false, 'directory'].includes(required))
    throw new RangeError("required must be true, false or 'directory'");
  // No instanceof: the date may come from another realm, or from before a fake clock.
  if (at !== undefined && !(Object.prototype.toString.call(at) === '[object Date]' && Number.isFinite(+at)))
    throw new TypeError('at must be a valid Date');
  const blocks = readCertificateBlocks(options.roots);
  if (blocks.length === 0) throw new TypeError('Pass at least one trusted certificate as roots');
  let verifier: ReturnType<typeof loadVerifier> | undefined;
  const loadVerifier = async () => (await loadCms(getCms)).signatureVerifier(blocks);

  /** The digest that a trusted signer vouches for. */
  async function signedDigest(
    entry: ObservedEntry,
    signature: Uint8Array,
    isListing: boolean,
  ): Promise<Uint8Array> {
    verifier ??= loadVerifier();
    const { digest, forEntry } = await (await verifier)(signature, at ?? new Date(), entry.name);
    // Else a signed file whose content is a central directory could pose as the directory of a forgery.
    if (forEntry && isListing) {
      const message = 'The signature was made for an entry, not for a directory';
      throw new ZipError('SIGNATURE_INVALID', message, { entry: entry.name });
    }
    checkSignedDigest(entry, digest);
    return digest;
  }

  /** Remembered, since a listing's fields would otherwise be parsed again for each entry. */
  const signedListings = new WeakMap<ObservedEntry, boolean>();
  /** A listing has passed `check`, so a signature on it is a good one. */
  function isSigned(listing: ObservedEntry | undefined): boolean {
    if (!listing) return false;
    const signed = signedListings.get(listing) ?? !!findField(listing, FIELD_SIGNATURE);
    signedListings.set(listing, signed);
    return signed;
  }

  return {
    checkDirectory(listing) {
      if (required === 'directory' && !isSigned(listing))
        throw new ZipError('SIGNATURE_MISSING', "The archive's directory is not signed");
    },
    async check(entry, { listing, isListing }) {
      const digests = readDigests(entry);
      const signature = findField(entry, FIELD_SIGNATURE);
      const missing = (message: string): ZipError =>
        new ZipError('SIGNATURE_MISSING', message, { entry: entry.name });
      const listed = isSigned(listing);
      if (listed && declaredDigest(digests)) return checkDigests(digests, createHash);
      if (required === 'directory' && !listed && !isListing)
        throw missing("The archive's directory is not signed");
      if (signature) {
        digests.push({ algorithm: 'sha256', value: await signedDigest(entry, signature, isListing) });
      } else if (required) {
        if (entry.type !== 'directory' || isListing) throw missing('There is no signature');
        // Folders are never signed, so they must not carry content.
        digests.push({ algorithm: 'sha256', value: createHash('sha256').digest() });
      }
      return checkDigests(digests, createHash);
    },
  };
}
