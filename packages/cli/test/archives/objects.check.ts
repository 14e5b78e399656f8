// The command on a real Ceph cluster. The SDK, used directly, and Info-ZIP judge what it did.
import { cpSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  CreateBucketCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  ListPartsCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { afterAll, expect, type TestContext, test, vi } from 'vitest';
import { CEPH_TOOLS, startCeph } from '../../../../scripts/ceph.mjs';
import { noise } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { COMMAND, Desk, outcomeOf } from '../support/command.js';

const Bucket = 'command';

async function start() {
  const { endpoint, credentials, stop } = await startCeph();
  const client = new S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
  await client.send(new CreateBucketCommand({ Bucket }));
  // No region, on purpose.
  const env = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  return { client, env, stop };
}

let starting: ReturnType<typeof start> | undefined;

function cluster(context: TestContext): ReturnType<typeof start> {
  needTools(context, ...CEPH_TOOLS, 'unzip');
  starting ??= start();
  return starting;
}

afterAll(async () => (await starting)?.stop());

test('an object is created, edited and read, whatever its key', async (context) => {
  const { client, env } = await cluster(context);
  const desk = new Desk({ 'd/large': noise(6 * 2 ** 20), 'd/one': '1', 'd/two': '2', three: '3' });
  const Key = 'a/b?c#d%20e+f.zip';
  const object = `s3://${Bucket}/${Key}`;
  const ok = (line: string) => desk.ok(line.replace('OBJECT', object), { env });
  ok('create OBJECT d');
  expect(desk.fails(1, `create ${object} d`, { env })).toContain('--force');
  desk.write('d/one', 'first');
  for (const line of [
    'add OBJECT three --in-place',
    'update OBJECT d',
    'remove OBJECT d/two',
    'compact OBJECT',
  ])
    ok(line);
  const { Body } = await client.send(new GetObjectCommand({ Bucket, Key }));
  desk.write('fetched.zip', (await Body?.transformToByteArray()) ?? '');
  desk.tool('unzip', '-t fetched.zip');
  expect(desk.names('fetched.zip')).toEqual(['d/', 'd/large', 'd/one', 'three']);
  expect(desk.tool('unzip', '-p fetched.zip d/one')).toBe('first');

  ok(`merge s3://${Bucket}/copy.zip OBJECT`);
  ok(`diff s3://${Bucket}/copy.zip fetched.zip`);
  ok('extract OBJECT -d out');
  expect(desk.read('out/d/large').equals(desk.read('d/large'))).toBe(true);
  ok(`extract OBJECT -d s3://${Bucket}/out/`);
  ok(`create again.zip -C s3://${Bucket}/out .`);
  desk.tool('unzip', '-t again.zip');
  expect(desk.names('again.zip')).toEqual(['d/large', 'd/one', 'three']);
  const byName = { ...env, AWS_ENDPOINT_URL: env.AWS_ENDPOINT_URL.replace('127.0.0.1', 'localhost') };
  expect(desk.ok(`${object} -q`, { env: byName }).out).toContain('d/large');
});

test('what is wrong with the location or the credentials is named', async (context) => {
  const { env } = await cluster(context);
  const desk = new Desk({ a: '' });
  expect(desk.fails(1, `list s3://${Bucket}/absent.zip`, { env })).toContain(`s3://${Bucket}/absent.zip`);
  expect(desk.fails(1, 'create s3://absent/a.zip a', { env })).toContain('bucket');
  expect(desk.fails(2, `list s3://${Bucket}/`, { env })).toContain('s3://BUCKET/KEY');
  const wrong = { ...env, AWS_SECRET_ACCESS_KEY: 'sesame' };
  expect(desk.fails(1, `create s3://${Bucket}/a.zip a`, { env: wrong })).toMatch(/^(?!.*sesame).*AWS_/s);
  const none = { ...env, AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' };
  expect(desk.fails(1, `list s3://${Bucket}/a.zip`, { env: none })).toContain('AWS_ACCESS_KEY_ID');
  // Away from its node_modules, the command has no SDK.
  cpSync(dirname(COMMAND), desk.path('command'), { recursive: true });
  const variables = Object.entries(env).map((pair) => pair.join('='));
  expect(() =>
    desk.tool('env', [...variables, process.execPath, 'command/zipwright.js', `s3://${Bucket}/a.zip`]),
  ).toThrow('npm install @aws-sdk/client-s3');
});

test('Ctrl-C leaves no object and no unfinished upload', async (context) => {
  const { client, env } = await cluster(context);
  const desk = new Desk({ a: '' });
  const uploads = async () => (await client.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? [];
  const hasPart = async () => {
    const [{ Key, UploadId } = {}] = await uploads();
    return UploadId && (await client.send(new ListPartsCommand({ Bucket, Key, UploadId }))).Parts?.length;
  };
  const child = desk.start(`create s3://${Bucket}/huge.zip a --prefix -`, env);
  // The input stays open, so the upload cannot end by itself.
  await new Promise((resolve) => child.stdin.write(noise(24 * 2 ** 20), resolve));
  const outcome = outcomeOf(child);
  await vi.waitUntil(hasPart, { timeout: 60_000, interval: 50 }).finally(() => child.kill('SIGINT'));
  expect(await outcome).toMatchObject({ signal: 'SIGINT', err: '' });
  // The command waits only so long for the answer to its last request.
  await vi.waitFor(async () => expect(await uploads()).toEqual([]), 30_000);
  desk.fails(1, `list s3://${Bucket}/huge.zip`, { env });
});
