import { type Extension, type ObservedEntry, ZipError } from '@zipwright/core';
import { type CreateHash, checkDigests } from './digests.js';
import { type Digest, FIELD_SIGNATURE, findField, hex, readDigests } from './fields.js';
import { readCertificateBlocks } from './pem.js';

/** What {@link verifySignatures} takes. */
export interface VerifyOptions {
  /** The trusted certificates, as PEM or DER: authorities, or signers' own. Nothing else is trusted. */
  readonly roots: string | Uint8Array | readonly (string | Uint8Array)[];
  /**
   * `true`, the default, refuses content that no signature covers. `directory` also demands a signed
   * directory, which covers names too. `false` lets unsigned entries pass, so it proves nothing.
   */
  readonly required?: boolean | 'directory';
  /** When the certificates must be valid. Default: the time of reading. */
  readonly at?: Date;
}

export function verifyingExtension(options: VerifyOptions, createHash: CreateHash): Extension {
  const { required = true, at } = options;
  if (![true, false, 'directory'].includes(required))
    throw new RangeError("required must be true, false or 'directory'");
  if (at !== undefined && !(at instanceof Date && Number.isFinite(+at)))
    throw new TypeError('at must be a valid Date');
  const blocks = readCertificateBlocks(options.roots);
  if (blocks.length === 0) throw new TypeError('Pass at least one trusted certificate as roots');
  let verifier: ReturnType<typeof loadVerifier> | undefined;
  const loadVerifier = async () => (await import('./cms/index.js')).signatureVerifier(blocks);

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
    return digest;
  }

  return {
    async check(entry, { listing, isListing }) {
      const digests: Digest[] = readDigests(entry);
      const declared = digests.find(({ algorithm }) => algorithm === 'sha256')?.value;
      const signature = findField(entry, FIELD_SIGNATURE);
      const missing = (message: string): ZipError =>
        new ZipError('SIGNATURE_MISSING', message, { entry: entry.name });
      // A listing has passed this check, so a signature on it is a good one.
      const listed = !!listing && !!findField(listing, FIELD_SIGNATURE);
      if (listed && declared) return checkDigests(digests, createHash);
      if (required === 'directory' && !listed && !isListing)
        throw missing("The archive's directory is not signed");
      if (signature) {
        const value = await signedDigest(entry, signature, isListing);
        if (declared && hex(declared) !== hex(value)) {
          const details = { entry: entry.name, expected: hex(value), actual: hex(declared) };
          throw new ZipError('SIGNATURE_INVALID', 'The signature is for other content', details);
        }
        digests.push({ algorithm: 'sha256', value });
      } else if (required) {
        if (entry.type !== 'directory' || isListing) throw missing('There is no signature');
        // Folders are never signed, so they must not carry content.
        digests.push({ algorithm: 'sha256', value: createHash('sha256').digest() });
      }
      return checkDigests(digests, createHash);
    },
  };
}
