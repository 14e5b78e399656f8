import type { ObjectCannedACL, S3Client, ServerSideEncryption, StorageClass } from '@aws-sdk/client-s3';
import { LARGEST_PART, MIN_PART } from './part-planner.js';
import type { ObjectAddress } from './place.js';

/** How to reach a bucket, and what to store with the objects that are written to it. */
export interface BucketOptions {
  /** The client that makes the requests, with its credentials, region, endpoint and retries. */
  readonly client: S3Client;
  /** The name of the bucket, or the ARN of an access point. */
  readonly bucket: string;
  /** The object's `Content-Disposition`. */
  readonly contentDisposition?: string;
  /** The object's `Cache-Control`. */
  readonly cacheControl?: string;
  /** The object's own metadata, in ASCII. It replaces all that the object had. */
  readonly metadata?: Readonly<Record<string, string>>;
  /** The object's tags. They replace all that the object had. */
  readonly tags?: Readonly<Record<string, string>>;
  /** The object's storage class, such as `STANDARD_IA`. */
  readonly storageClass?: StorageClass;
  /** A canned access control list, such as `public-read`. */
  readonly acl?: ObjectCannedACL;
  /** Has the server encrypt the object with a key that it keeps: `AES256` or `aws:kms`, for example. */
  readonly serverSideEncryption?: ServerSideEncryption;
  /** The KMS key to encrypt with. By itself it implies `aws:kms`. */
  readonly kmsKeyId?: string;
  /** A key of 32 bytes with which the server encrypts the object (SSE-C). Reading needs it too. */
  readonly customerKey?: Uint8Array;
  /** Milliseconds of silence after which a request is repeated. `Infinity` waits for ever. Default: 30,000. */
  readonly timeout?: number;
  /** Accepts the charges of a bucket whose owner has the requester pay. */
  readonly requesterPays?: boolean;
  /** The size of every part of an upload but the last, from 5 MiB to 5 GiB. By default, parts grow with the upload. */
  readonly partSize?: number;
  /** How many requests run at once. Default: 64 reads of an archive, 4 parts of an upload, or 32 objects of a prefix. */
  readonly concurrency?: number;
}

/** Options of {@link s3}. An edit keeps each attribute of the object that is not set here, except its ACL. */
export interface S3Options extends BucketOptions {
  /** The key of the object. */
  readonly key: string;
  /** The object's `Content-Type`. Default: `application/zip`. */
  readonly contentType?: string;
  /** Reads this version of the object, in a bucket that keeps versions. The storage is then read-only. */
  readonly versionId?: string;
  /** Fails with `SOURCE_CHANGED` unless the object has this `ETag`. The storage is then read-only. */
  readonly etag?: string;
}

const HEADER_OPTIONS = [
  'contentType',
  'contentDisposition',
  'cacheControl',
  'storageClass',
  'acl',
  'serverSideEncryption',
  'kmsKeyId',
  'versionId',
  'etag',
] as const;

/** Anything else in a header is refused by the platform, or breaks the signature. */
function isHeaderText(value: unknown): boolean {
  return typeof value === 'string' && /^[ -~]*$/.test(value);
}

function isRecordOf(record: unknown, accepts: (value: unknown) => boolean): boolean {
  const isPlain = typeof record === 'object' && record !== null && !(Symbol.iterator in record);
  return record === undefined || (isPlain && Object.entries(record).flat().every(accepts));
}

function checkWhole(name: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

/** Checks all options, and gives the place that they name. */
export function placeFrom(options: S3Options): ObjectAddress {
  const { client, bucket, key, customerKey, timeout = 30_000 } = options ?? {};
  if (typeof client?.send !== 'function') throw new TypeError('client must be an S3Client');
  if (typeof bucket !== 'string' || !bucket || (bucket.includes('/') && !bucket.startsWith('arn:'))) {
    throw new TypeError('bucket must be the name of a bucket, without s3:// and without a key');
  }
  if (typeof key !== 'string' || !key) throw new TypeError('key must be the key of an object');
  if (typeof timeout !== 'number' || !(timeout > 0)) throw new RangeError(`Invalid timeout: ${timeout}`);
  const { requesterPays = false, partSize, concurrency, versionId } = options;
  if (typeof requesterPays !== 'boolean') throw new TypeError('requesterPays must be true or false');
  checkWhole('partSize', partSize, MIN_PART, LARGEST_PART);
  checkWhole('concurrency', concurrency, 1, 10_000);
  if (versionId === '' || options.etag === '') throw new TypeError('versionId and etag must not be empty');
  const odd = HEADER_OPTIONS.find((name) => options[name] !== undefined && !isHeaderText(options[name]));
  if (odd) throw new TypeError(`${odd} must be text in ASCII`);
  if (!isRecordOf(options.metadata, isHeaderText))
    throw new TypeError('metadata must be an object of texts in ASCII');
  if (!isRecordOf(options.tags, (text) => typeof text === 'string'))
    throw new TypeError('tags must be an object of texts');
  if (customerKey !== undefined) {
    if (!ArrayBuffer.isView(customerKey) || customerKey.length !== 32 || customerKey.byteLength !== 32) {
      throw new TypeError('customerKey must be a Uint8Array of 32 bytes');
    }
    if (options.serverSideEncryption ?? options.kmsKeyId) {
      throw new TypeError('customerKey cannot go with serverSideEncryption or kmsKeyId');
    }
  }
  return {
    client,
    bucket,
    key,
    customerKey: customerKey && new Uint8Array(customerKey),
    timeout,
    requesterPays,
    partSize,
    concurrency,
    versionId,
  };
}
