import { type ContentObserver, type Extension, type ExtraField, ZipError } from '@zipwright/core';
import { type Algorithm, type Digest, digestField, hex, readDigests } from './fields.js';

export type CreateHash = (algorithm: Algorithm) => {
  update(chunk: Uint8Array): unknown;
  digest(): Uint8Array;
};

/** Fails unless the content matches every digest. Each algorithm runs once, however many fields name it. */
export function checkDigests(
  digests: readonly Digest[],
  createHash: CreateHash,
): ContentObserver<void> | undefined {
  if (digests.length === 0) return;
  const hashes = [...new Set(digests.map(({ algorithm }) => algorithm))].map((algorithm) => ({
    algorithm,
    hash: createHash(algorithm),
  }));
  return {
    update(chunk) {
      for (const { hash } of hashes) hash.update(chunk);
    },
    finish() {
      for (const { algorithm, hash } of hashes) {
        const actual = hex(hash.digest());
        const wrong = digests.find(
          (digest) => digest.algorithm === algorithm && hex(digest.value) !== actual,
        );
        if (!wrong) continue;
        const details = { expected: hex(wrong.value), actual };
        throw new ZipError('DIGEST_MISMATCH', 'The content does not match its digest', details);
      }
    },
  };
}

/** Gives the digest field, followed by whatever `more` makes of the digest. */
export function sealDigest(
  createHash: CreateHash,
  more?: (digest: Uint8Array) => Promise<ExtraField>,
): ContentObserver<ExtraField[]> {
  const hash = createHash('sha256');
  return {
    update: (chunk) => void hash.update(chunk),
    // Without `more` there is no promise, so that a synchronous writer can use it.
    finish() {
      const digest = hash.digest();
      const field = digestField(digest);
      return more ? more(digest).then((added) => [field, added]) : [field];
    },
  };
}

export function digestExtension(createHash: CreateHash): Extension {
  return {
    check: (entry) => checkDigests(readDigests(entry), createHash),
    seal: () => sealDigest(createHash),
  };
}
