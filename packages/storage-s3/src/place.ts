import type { S3Client } from '@aws-sdk/client-s3';
import { ZipError, type ZipErrorCode, type ZipErrorDetails } from '@zipwright/core';

/** Where an object lies, and how to reach it. It holds secrets, so it is never put on a public object. */
export interface ObjectAddress {
  readonly client: S3Client;
  readonly bucket: string;
  readonly key: string;
  readonly customerKey: Uint8Array | undefined;
  readonly timeout: number;
  readonly requesterPays: boolean;
  /** The size of every part but the last. Without it, parts are as large as suits the write. */
  readonly partSize: number | undefined;
  readonly concurrency: number | undefined;
  /** The version to read, in place of the present one. */
  readonly versionId?: string;
}

interface Address {
  Bucket: string;
  Key: string;
  RequestPayer?: 'requester';
}

/** The fields by which a request names the object. */
export function addressOf({ bucket, key, requesterPays }: ObjectAddress): Address {
  return { Bucket: bucket, Key: key, RequestPayer: requesterPays ? 'requester' : undefined };
}

/** The same, for a request that touches the content, which a customer's key may guard. */
export function accessTo(
  place: ObjectAddress,
): Address & { SSECustomerAlgorithm?: string; SSECustomerKey?: string } {
  const SSECustomerKey = place.customerKey && toBase64(place.customerKey);
  return { ...addressOf(place), SSECustomerAlgorithm: SSECustomerKey && 'AES256', SSECustomerKey };
}

/** Text that holds the name of the client's server. It is empty if none is set, which means Amazon. */
export async function hostOf({ config }: S3Client): Promise<string> {
  return (await config.endpoint?.())?.hostname ?? (await config.serviceConfiguredEndpoint?.()) ?? '';
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

/** An error whose message is the object's address and then `predicate`. */
export function fault(
  { bucket, key }: ObjectAddress,
  code: ZipErrorCode,
  predicate: string,
  details?: ZipErrorDetails,
): ZipError {
  return new ZipError(code, `s3://${bucket}/${key} ${predicate}`, details);
}
