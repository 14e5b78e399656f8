import { type ObjectAddress, toBase64 } from './place.js';

const MIB = 1 << 20;

/** With the client's own hash, which suits its platform. There is none where FIPS rules forbid MD5. */
export async function md5({ client }: ObjectAddress, bytes: Uint8Array): Promise<Uint8Array | undefined> {
  try {
    const hash = new client.config.md5();
    hash.update(bytes);
    return await hash.digest();
  } catch {
    return undefined;
  }
}

/** The fields that carry bytes. Every server checks `Content-MD5`, and a bucket with Object Lock demands it. */
export async function payloadOf(
  place: ObjectAddress,
  bytes: Uint8Array,
): Promise<{ Body: Uint8Array; ContentMD5?: string }> {
  // Amazon's directory buckets do not support the header. The signature covers the bytes anyway.
  const digest = place.bucket.endsWith('--x-s3') ? undefined : await md5(place, bytes);
  return { Body: bytes, ContentMD5: digest && toBase64(digest) };
}

/** The SDK does not show an upload's progress, so each MiB adds one time-out. */
export function uploadPatience(bytes: Uint8Array): number {
  return 1 + bytes.length / MIB;
}
