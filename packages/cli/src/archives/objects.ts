// Archives in S3. The SDK is large, so it is an optional install, and the build makes this a file of its own.
import { S3Client } from '@aws-sdk/client-s3';
import type { Storage } from '@zipwright/core';
import { s3 } from '@zipwright/storage-s3';
import { UsageError } from '../failure.js';
import type { Session } from '../session.js';

/** A bucket cannot be a subdomain of an IP address, nor of a bare name such as `localhost`. */
function needsPathStyle(): boolean {
  const endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || '';
  if (endpoint && !/^https?:\/\/./i.test(endpoint))
    throw new UsageError('AWS_ENDPOINT_URL is not a URL', 'Start it with https:// or http://.');
  return /^https?:\/\/([^./]+|[\d.]+(:\d+)?|\[.*)(\/|$)/i.test(endpoint);
}

async function connect(session: Session): Promise<S3Client> {
  // A note to programmers about later releases of the SDK, which would show on every run.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const options = { forcePathStyle: needsPathStyle(), followRegionRedirects: true };
  const configured = new S3Client(options);
  // As in the AWS command, the region may be left out. Amazon redirects to the right one, and others ignore it.
  const client = await configured.config.region().then(
    () => configured,
    () => new S3Client({ ...options, region: process.env.AWS_DEFAULT_REGION || 'us-east-1' }),
  );
  session.atEnd(() => client.destroy());
  return client;
}

let connection: Promise<S3Client> | undefined;

/** The key is taken as it stands, since `?`, `#` and `%` are ordinary characters in one. */
export async function objectAt(session: Session, location: string): Promise<Storage> {
  const [, bucket, key] = /^s3:\/\/([^/]+)\/(.*[^/])$/is.exec(location) ?? [];
  if (!key) throw new UsageError(`${location} names no object`, 'Write it as s3://BUCKET/KEY.');
  connection ??= connect(session);
  return s3({ client: await connection, bucket, key });
}
