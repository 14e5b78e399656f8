// minizip-ng's extra fields. Numbers are little-endian.
import { type ExtraField, type ObservedEntry, ZipError } from '@zipwright/core';

const FIELD_DIGEST = 0x1a51;
export const FIELD_SIGNATURE = 0x10c5;
export const FIELD_LISTING = 0xcdcd;
export const LISTING_NAME = '__cdcd__';

export type Algorithm = 'sha1' | 'sha256';

export interface Digest {
  readonly algorithm: Algorithm;
  readonly value: Uint8Array;
}

export const ALGORITHMS = { sha1: { id: 20, length: 20 }, sha256: { id: 23, length: 32 } } as const;

export function findField({ extraFields }: ObservedEntry, id: number): Uint8Array | undefined {
  return extraFields.find((field) => field.id === id)?.data;
}

export function digestField(sha256: Uint8Array): ExtraField {
  const { id, length } = ALGORITHMS.sha256;
  return { id: FIELD_DIGEST, data: Uint8Array.of(id, 0, length, 0, ...sha256) };
}

/** The entry's digests, without those of other algorithms. */
export function readDigests({ name, extraFields }: ObservedEntry): Digest[] {
  return extraFields.flatMap(({ id, data }) => {
    if (id !== FIELD_DIGEST) return [];
    const algorithm = (['sha1', 'sha256'] as const).find(
      (known) => ALGORITHMS[known].id === (data[0] | (data[1] << 8)),
    );
    if (!algorithm) return [];
    const value = data.subarray(4, 4 + (data[2] | (data[3] << 8)));
    if (value.length !== ALGORITHMS[algorithm].length)
      throw new ZipError('BAD_HEADER', 'The digest field is damaged', { entry: name });
    return [{ algorithm, value }];
  });
}

/** The SHA-256 digest, the only kind that a signature can rest on. */
export function declaredDigest(digests: readonly Digest[]): Uint8Array | undefined {
  return digests.find(({ algorithm }) => algorithm === 'sha256')?.value;
}

export function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
