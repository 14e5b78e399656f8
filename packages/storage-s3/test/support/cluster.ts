import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  CreateBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListMultipartUploadsCommand,
  PutBucketVersioningCommand,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { type S3Options, s3 } from '@zipwright/storage-s3';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, vi } from 'vitest';
import { CEPH_TOOLS, startCeph } from '../../../../scripts/ceph.mjs';
import { scratch } from '../../../../test/support/scratch.js';
import { findTool, needTools } from '../../../../test/support/tools.js';
import { startProxy } from './proxy.js';

export const MIB = 1 << 20;
export const VERSIONED = 'versioned';
const PLAIN = 'archives';

let ceph: Awaited<ReturnType<typeof startCeph>>;
/** Goes to the cluster without a proxy. */
export let direct: S3Client;

export function clientFor(endpoint: string, config = {}): S3Client {
  return new S3Client({
    endpoint,
    region: 'us-east-1',
    credentials: ceph.credentials,
    forcePathStyle: true,
    ...config,
  });
}

export function useCeph(): void {
  beforeAll(async () => {
    if (!CEPH_TOOLS.every(findTool)) return;
    ceph = await startCeph();
    for (const [name, value] of Object.entries(ceph.env)) vi.stubEnv(name, value);
    vi.stubEnv('AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED', 'true');
    direct = clientFor(ceph.endpoint, { requestChecksumCalculation: 'WHEN_REQUIRED' });
    for (const Bucket of [PLAIN, VERSIONED]) await direct.send(new CreateBucketCommand({ Bucket }));
    await direct.send(
      new PutBucketVersioningCommand({ Bucket: VERSIONED, VersioningConfiguration: { Status: 'Enabled' } }),
    );
  });
  beforeEach((context) => needTools(context, ...CEPH_TOOLS));
  afterAll(async () => {
    direct?.destroy();
    vi.unstubAllEnvs();
    await ceph?.stop();
  });
}

/** A key of the test's own. Its storage goes through a proxy, and the other members use the SDK alone. */
export async function site(bytes?: Uint8Array, { bucket = PLAIN, name = 'a.zip', config = {} } = {}) {
  const key = `${randomUUID()}/${name}`;
  const address = { Bucket: bucket, Key: key };
  const proxy = await startProxy(ceph.endpoint);
  const client = clientFor(proxy.endpoint, config);
  const object = {
    bucket,
    key,
    address,
    proxy,
    client,
    storage: (options: Partial<S3Options> = {}) => s3({ client, bucket, key, ...options }),
    put: (Body: Uint8Array, more = {}) => direct.send(new PutObjectCommand({ ...address, Body, ...more })),
    head: (more = {}) => direct.send(new HeadObjectCommand({ ...address, ...more })),
    remove: (more = {}) => direct.send(new DeleteObjectCommand({ ...address, ...more })),
    async bytes(more = {}) {
      const { Body } = await direct.send(new GetObjectCommand({ ...address, ...more }));
      return Body.transformToByteArray();
    },
    /** Downloads the object for outside tools, and gives the path. */
    async saved(more = {}) {
      const path = join(scratch(), 'a.zip');
      writeFileSync(path, await object.bytes(more));
      return path;
    },
    async unfinished() {
      const { Uploads = [] } = await direct.send(
        new ListMultipartUploadsCommand({ Bucket: bucket, Prefix: key }),
      );
      return Uploads;
    },
    /** A failed write waits only so long for the removal of its upload. */
    expectNoUpload: () => vi.waitFor(async () => expect(await object.unfinished()).toEqual([]), 30_000),
  };
  onTestFinished(async () => {
    client.destroy();
    await object.remove();
  });
  if (bytes) await object.put(bytes);
  return object;
}

export type Site = Awaited<ReturnType<typeof site>>;

/** Stores the entries, uncompressed, with a fixed time. */
export async function write(storage, entries: Record<string, unknown>, options = {}): Promise<void> {
  const writer = await ZipWriter.create(storage, options);
  for (const [name, input] of Object.entries(entries))
    await writer.add(name, input, { mtime: new Date(1e12) });
  await writer.close();
}

export async function archiveOf(entries: Record<string, unknown>): Promise<Uint8Array> {
  const store = memory();
  await write(store, entries);
  return store.bytes();
}
