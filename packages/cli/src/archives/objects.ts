// Archives in S3. The SDK is large, so it is an optional install, and the build makes this a file of its own.
import { S3Client } from '@aws-sdk/client-s3';
import type { Storage } from '@zipwright/core';
import { type S3Prefix, s3 } from '@zipwright/storage-s3';
import { UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { needsPathStyle } from './addressing.js';

export { addPrefix, previewUnzipToPrefix, unzipToPrefix } from '@zipwright/storage-s3';

async function connect(session: Session, bucket: string): Promise<S3Client> {
  // A note to programmers about later releases of the SDK, which would show on every run.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const { config } = new S3Client();
  const endpoint =
    process.env.AWS_ENDPOINT_URL_S3 ||
    process.env.AWS_ENDPOINT_URL ||
    (await config.serviceConfiguredEndpoint?.());
  if (endpoint && !/^https?:\/\/./i.test(endpoint))
    throw new UsageError('AWS_ENDPOINT_URL is not a URL', 'Start it with https:// or http://.');
  const client = new S3Client({
    forcePathStyle: await needsPathStyle(endpoint, bucket),
    followRegionRedirects: true,
    // As in the AWS command, the region may be left out. Amazon redirects to the right one, and others ignore it.
    region: await config.region().catch(() => process.env.AWS_DEFAULT_REGION || 'us-east-1'),
  });
  session.atEnd(() => client.destroy());
  return client;
}

let connection: Promise<S3Client> | undefined;

/** The prefix is taken as it stands, since `?`, `#` and `%` are ordinary characters in a key. */
export async function prefixAt(session: Session, location: string): Promise<S3Prefix & { prefix: string }> {
  const [, bucket, prefix] = /^s3:\/\/([^/]+)\/?(.*)$/is.exec(location) ?? [];
  if (!bucket) throw new UsageError(`${location} names no bucket`, 'Write it as s3://BUCKET/KEY.');
  connection ??= connect(session, bucket);
  return { client: await connection, bucket, prefix, partSize: session.flags.partSize };
}

export async function objectAt(session: Session, location: string): Promise<Storage> {
  const { prefix: key, ...bucket } = await prefixAt(session, location);
  if (!/[^/]$/.test(key)) throw new UsageError(`${location} names no object`, 'Write it as s3://BUCKET/KEY.');
  return s3({ ...bucket, key });
}
