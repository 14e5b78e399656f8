// What is stored with an object beside its bytes.
import {
  type CreateMultipartUploadRequest,
  GetObjectTaggingCommand,
  type HeadObjectOutput,
  PutObjectTaggingCommand,
} from '@aws-sdk/client-s3';
import type { S3Options } from './options.js';
import { addressOf, type ObjectAddress } from './place.js';
import { send } from './request.js';
import type { Scope } from './scope.js';
import { isSameTag, lookUp } from './stored-object.js';

/** Fields that a `PUT` and the start of a multipart upload share. */
export type Attributes = Omit<
  CreateMultipartUploadRequest,
  'Bucket' | 'Key' | 'ChecksumAlgorithm' | 'ChecksumType'
>;

function defined(attributes: Attributes): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined));
}

function encodeTags(tags: [string, string][]): string {
  return tags.map((tag) => tag.map(encodeURIComponent).join('=')).join('&');
}

/** The attributes that the options set. */
export function chosenAttributes(options: Omit<S3Options, 'key'>): Attributes {
  const { metadata, tags, kmsKeyId } = options;
  return defined({
    ContentType: options.contentType,
    ContentDisposition: options.contentDisposition,
    CacheControl: options.cacheControl,
    Metadata: metadata && { ...metadata },
    Tagging: tags && encodeTags(Object.entries(tags)),
    StorageClass: options.storageClass,
    ACL: options.acl,
    ServerSideEncryption: options.serverSideEncryption ?? (kmsKeyId === undefined ? undefined : 'aws:kms'),
    SSEKMSKeyId: kmsKeyId,
  });
}

async function storedTags(place: ObjectAddress, scope: Scope): Promise<string> {
  return send(place, scope, {
    command: () => new GetObjectTaggingCommand(addressOf(place)),
    read: ({ TagSet = [] }) => encodeTags(TagSet.map(({ Key = '', Value = '' }) => [Key, Value])),
  });
}

function keptEncryption(old: HeadObjectOutput, chosen: Attributes, place: ObjectAddress): Attributes {
  const { ServerSideEncryption, SSEKMSKeyId, BucketKeyEnabled } = old;
  const isReplaced =
    place.customerKey || (chosen.ServerSideEncryption ?? ServerSideEncryption) !== ServerSideEncryption;
  return isReplaced ? {} : { ServerSideEncryption, SSEKMSKeyId, BucketKeyEnabled };
}

/**
 * The SDK cannot sign a header with bytes beyond ASCII, which other tools may have stored. Metadata is
 * encoded by RFC 2047, as Amazon itself reports it, and other headers by percent signs.
 */
function inAscii({ Metadata, ...headers }: Attributes, warn: (message: string) => void): Attributes {
  const recode = (fields: object, encode: (bytes: string) => string): Record<string, string> =>
    Object.fromEntries(
      Object.entries(fields).map(([name, value]) => {
        if (typeof value !== 'string' || !/[\x80-\xff]/.test(value)) return [name, value];
        warn(`The object's ${name} is not in ASCII, and is kept in an encoded form`);
        return [name, encode(value)];
      }),
    );
  const percent = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
  return {
    ...recode(headers, (bytes) => bytes.replace(/[\x80-\xff]/g, percent)),
    Metadata: Metadata && recode(Metadata, (bytes) => `=?UTF-8?B?${btoa(bytes)}?=`),
  };
}

/** The attributes of a write: those that were chosen, and for the rest those of the object that it edits. */
export async function attributesFor(
  place: ObjectAddress,
  scope: Scope,
  chosen: Attributes,
  warn: (message: string) => void,
  old: HeadObjectOutput = {},
): Promise<Attributes> {
  // Older servers store the marker of a chunked upload, which this upload is not.
  const encodings = old.ContentEncoding?.split(/ *, */).filter((name) => name && name !== 'aws-chunked');
  const attributes: Attributes = {
    ContentType: old.ContentType ?? 'application/zip',
    ContentDisposition: old.ContentDisposition,
    ContentEncoding: encodings?.join(', ') || undefined,
    ContentLanguage: old.ContentLanguage,
    CacheControl: old.CacheControl,
    Expires: old.Expires,
    WebsiteRedirectLocation: old.WebsiteRedirectLocation,
    Metadata: old.Metadata,
    StorageClass: old.StorageClass,
    ...keptEncryption(old, chosen, place),
    ...chosen,
  };
  if (old.TagCount) attributes.Tagging ??= await storedTags(place, scope);
  return defined(inAscii({ ...attributes, Tagging: attributes.Tagging || undefined }, warn));
}

/** Sets the tags of the object with this `ETag` unless it has some. Ceph 16 drops those of a multipart upload. */
export async function ensureTags(
  place: ObjectAddress,
  scope: Scope,
  tag: string,
  tagging: string,
): Promise<void> {
  const object = await lookUp(place, scope);
  if (!object || !isSameTag(object.tag, tag) || object.headers.TagCount) return;
  const TagSet = Array.from(new URLSearchParams(tagging), ([Key, Value]) => ({ Key, Value }));
  await send(place, scope, {
    command: () => new PutObjectTaggingCommand({ ...addressOf(place), Tagging: { TagSet } }),
    read: () => {},
    // This request must have a checksum. Older SDKs would wait for ever for Ceph to ask for the body.
    omits: /^expect$/i,
  });
}
