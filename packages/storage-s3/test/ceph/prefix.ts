import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { deflate } from '@zipwright/codec-deflate';
import { ZipEditor, ZipReader } from '@zipwright/core';
import { unzipToPrefix, zipPrefix } from '@zipwright/storage-s3';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePorts } from '../../../../scripts/ceph.mjs';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools } from '../../../../test/support/tools.js';
import { archiveOf, direct, MIB, type Site, site, VERSIONED } from '../support/cluster.js';
import { checkOutside, listings } from '../support/cross-checks.js';
import { refusal } from '../support/proxy.js';

const EXAMPLE = join(import.meta.dirname, '../../../../examples/many-machines.js');
const options = { codecs: [deflate()] };

const folderOf = ({ key }: Site) => key.replace('a.zip', '');
const digests = (files: object) => Object.entries(files).map(([name, content]) => [name, sha256(content)]);

async function startRedis(): Promise<string> {
  const [port] = await freePorts(1);
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', scratch()];
  const server = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void server.kill('SIGKILL'));
  let log = '';
  server.stdout.on('data', (text) => (log += text));
  await vi.waitFor(() => expect(log).toContain('Ready to accept'), 30_000);
  return `redis://127.0.0.1:${port}`;
}

/** Three workers, of which the first to send its `fatal`th PUT is killed. Gives the jobs that were begun. */
async function withWorkers(
  redis: string,
  fatal: number,
  args: string[],
): Promise<{ begun: string[]; lost: string }> {
  const env = { ...process.env, REDIS_URL: redis };
  const begun: string[] = [];
  let lost: Promise<string>;
  async function startWorker(): Promise<ChildProcess> {
    const { proxy } = await site();
    // No lock runs out by itself, however slow the machine is.
    const child = spawn(process.execPath, [EXAMPLE, 'work', '--lock-ms', '3600000'], {
      env: { ...env, AWS_ENDPOINT_URL_S3: proxy.endpoint },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const lines = createInterface(child.stdout);
    await once(lines, 'line');
    let job: string;
    lines.on('line', (line) => {
      job = line;
      begun.push(line);
    });
    proxy.reset(({ operation, nth }) => {
      if (!lost && operation === 'put' && nth === fatal) {
        child.kill('SIGKILL');
        lost = once(child, 'close').then(() => expireLock(redis, job));
      }
      return child.killed ? 'handled' : undefined;
    });
    return child;
  }
  const workers = await Promise.all([startWorker(), startWorker(), startWorker()]);
  await promisify(execFile)(process.execPath, [EXAMPLE, ...args, '--share', '10'], { env });
  const living = workers.filter((child) => !child.killed);
  await Promise.all(living.map((child) => child.kill('SIGKILL') && once(child, 'close')));
  return { begun, lost: await lost };
}

/** Does what time would do to the lock of a job, and gives the job. */
async function expireLock(redis: string, job: string): Promise<string> {
  const connection = new Redis(redis);
  expect(await connection.del(`bull:archives:${job.split(' ')[1]}:lock`)).toBe(1);
  connection.disconnect();
  return job;
}

export function prefixSuite(): void {
  test('unzips into a prefix and zips that again, over odd keys and more than a page of them', async () => {
    const files = {
      '%41 +?#&é\x01.txt': prose(5000),
      'empty/': undefined,
      large: noise(19 * MIB),
      ...Object.fromEntries(
        Array.from({ length: 1010 }, (_, index) => [`many/${1000 + index} +%`, prose(index)]),
      ),
    };
    const object = await site(await archiveOf(files));
    const to = { client: object.client, bucket: object.bucket, prefix: `${folderOf(object)}out` };
    expect(await unzipToPrefix(object.storage(), to)).toMatchObject({ files: 1012, folders: 1 });
    expect(sha256(await object.bytes({ Key: `${to.prefix}/large` }))).toBe(sha256(files.large));
    await expect(unzipToPrefix(object.storage(), to, { filter: 'large' })).rejects.toMatchObject({
      code: 'FILE_EXISTS',
    });
    await zipPrefix(to, object.storage(), options);
    const path = await object.saved();
    expect(listings(path)).toEqual([digests({ ...files, 'empty/': new Uint8Array() })]);
  });

  test('replaces no object that it may not look at', async () => {
    const large = noise(9 * MIB);
    const object = await site(await archiveOf({ taken: large, free: large }));
    const to = { client: object.client, bucket: object.bucket, prefix: folderOf(object) };
    await object.put(Buffer.from('old'), { Key: `${to.prefix}taken` });
    object.proxy.reset(({ operation }) => (operation === 'head' ? refusal(403, 'AccessDenied') : undefined));
    await expect(unzipToPrefix(object.storage(), to, { filter: 'taken' })).rejects.toMatchObject({
      code: 'FILE_EXISTS',
    });
    expect(await unzipToPrefix(object.storage(), to, { existing: 'skip' })).toMatchObject({
      files: 1,
      skipped: 1,
    });
    expect(await object.bytes({ Key: `${to.prefix}taken` })).toHaveLength(3);
    expect(sha256(await object.bytes({ Key: `${to.prefix}free` }))).toBe(sha256(large));
  });

  test.for([
    ['a\\b', 'Two entries lead to'],
    ['./a/b', 'Two entries lead to'],
    ['a', 'both a file and a folder'],
    ['a.zip', 'would replace the archive'],
  ])('the example refuses a/b beside %s', async ([name, message], context) => {
    needTools(context, 'redis-server');
    const env = { ...process.env, REDIS_URL: await startRedis() };
    const standIn = 'Q'.repeat(name.length);
    const bytes = Buffer.from(await archiveOf({ 'a/b': '1', [standIn]: '2' })).toString('latin1');
    const object = await site(Buffer.from(bytes.replaceAll(standIn, name), 'latin1'));
    const args = [EXAMPLE, 'unzip', object.bucket, object.key, folderOf(object), '--share', '1'];
    await expect(promisify(execFile)(process.execPath, args, { env })).rejects.toThrow(message);
  });

  test('reads an earlier version by its id, and edits in equal parts', async () => {
    const files = { a: noise(12 * MIB), gone: noise(9), b: noise(13 * MIB) };
    const object = await site(await archiveOf(files), { bucket: VERSIONED });
    const { VersionId: versionId, ETag: etag } = await object.head();
    await using editor = await ZipEditor.open(object.storage({ partSize: 5 * MIB }));
    await editor.remove('gone');
    await editor.commit();
    expect(object.proxy.count('copy')).toBe(4);
    expect(listings(await object.saved())).toEqual([digests({ a: files.a, b: files.b })]);
    await using reader = await ZipReader.open(object.storage({ versionId, etag }));
    expect(await reader.bytes('gone')).toEqual(files.gone);
    await expect(object.storage({ etag }).open()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  });

  test('three workers of the example, one of them killed, give what a single process does', async (context) => {
    needTools(context, 'redis-server');
    const object = await site();
    const { bucket, key } = object;
    const [from, to] = ['in/', 'out/'].map((name) => folderOf(object) + name);
    const files = Object.fromEntries(
      Array.from({ length: 60 }, (_, index) => [
        `${100 + index}`,
        index % 10 ? prose(1000 * index) : noise(6e6 + index),
      ]),
    );
    for (const [name, content] of Object.entries(files)) await object.put(content, { Key: from + name });
    const redis = await startRedis();
    for (const [fatal, args] of [
      [1, ['zip', bucket, from, key]],
      [3, ['unzip', bucket, key, to]],
    ] as const) {
      const { begun, lost } = await withWorkers(redis, fatal, [...args]);
      expect(begun.filter((job, index) => begun.indexOf(job) < index)).toEqual([lost]);
    }

    const single = await site();
    await zipPrefix({ client: direct, bucket, prefix: from }, single.storage(), options);
    expect(sha256(await object.bytes())).toBe(sha256(await single.bytes()));
    checkOutside(await object.saved());
    const { Contents } = await direct.send(
      new ListObjectsV2Command({ Bucket: bucket, Prefix: folderOf(object) }),
    );
    expect(Contents).toHaveLength(1 + 2 * 60);
    for (const [name, digest] of digests(files))
      expect(sha256(await object.bytes({ Key: to + name }))).toBe(digest);
  });
}
