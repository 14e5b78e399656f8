// Buckets in the place of folders, and stores other than Ceph, on a small imitation.
import { readdirSync } from 'node:fs';
import { unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { noise, prose } from '../../../../test/support/data.js';
import { refusal } from '../../../storage-s3/test/support/proxy.js';
import { startStore } from '../../../storage-s3/test/support/store.js';
import { Desk, outcomeOf } from '../support/command.js';

async function site(objects: Record<string, string | Uint8Array>, files = {}) {
  const { store, proxy } = await startStore();
  for (const [key, content] of Object.entries(objects)) store.put(key, content);
  const desk = new Desk(files);
  const env = {
    AWS_ENDPOINT_URL: proxy.endpoint,
    AWS_ACCESS_KEY_ID: 'made-up',
    AWS_SECRET_ACCESS_KEY: 'made-up',
    AWS_CONFIG_FILE: 'config',
    AWS_SHARED_CREDENTIALS_FILE: 'none',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  const run = (line: string, more = {}) => outcomeOf(desk.start(line, { ...env, ...more }));
  return { store, proxy, desk, run };
}

const FINE = { status: 0, err: '' };

test('extracts into a prefix, by the rules of a folder', async () => {
  const { store, desk, run } = await site({ 'a.zip': await zipBytes({ 'd/a': 'A', 'd/b.log': 'B' }) });
  const line = 'extract s3://bucket/a.zip -d s3://bucket/out --strip 1 -x *.log';
  expect(await run(`${line} --dry-run`)).toMatchObject({ ...FINE, out: 'create s3://bucket/out/a\n' });
  expect(store.objects.size).toBe(1);
  expect(await run(line)).toMatchObject(FINE);
  expect(await run(line)).toMatchObject({ status: 1, err: expect.stringContaining('--overwrite') });
  expect(await run(`${line} --overwrite`)).toMatchObject(FINE);
  expect([[...store.objects.keys()], readdirSync(desk.folder)]).toEqual([['a.zip', 'out/a'], []]);
});

test('adds prefixes and single objects beside files', async () => {
  const objects = { 'p/.hidden': '', 'p/a': 'A', 'p/ab': '', 'p/b.log': '', 'p/large': noise(5e6), top: 'T' };
  const { store, proxy, run } = await site(objects, { local: 'L' });
  const names = async (key: string) =>
    (await run(`list s3://bucket/${key} --json`)).out.match(/(?<="name": ?")[^"]+/g);
  const line = 'create s3://bucket/p/z.zip s3://bucket/p/ local -x *.log --no-dot-files -f';
  expect(await run(line)).toMatchObject(FINE);
  expect(await names('p/z.zip')).toEqual(['local', 'p/a', 'p/ab', 'p/large']);
  proxy.reset();
  expect((await run(`${line} --dry-run`)).out).toBe('add local\nadd p/a\nadd p/ab\nadd p/large\n');
  expect(proxy.operations()).toEqual(['list']);
  expect(await run('create s3://bucket/b.zip -C s3://bucket/p a large --method store')).toMatchObject(FINE);
  expect(await run('add s3://bucket/b.zip s3://bucket/top')).toMatchObject(FINE);
  expect(Object.keys(await unzipBytes(store.objects.get('b.zip').body))).toEqual(['a', 'large', 'top']);
  expect(await run('create c.zip s3://bucket/p/absent')).toMatchObject({
    status: 1,
    err: expect.stringContaining('no objects'),
  });
});

test.for([
  'extract a.zip -d gs://bucket/out',
  'extract a.zip -d s3:/bucket/out',
  'extract a.zip -d https://me:s3cret@127.0.0.1/out',
  'create b.zip https://127.0.0.1/file',
  'create gs://bucket/b.zip a.zip',
  'remove a.zip a --overlay s3://bucket/out',
  'update a.zip s3://bucket/in',
])('takes no URL for a path in %s', async (line) => {
  const { desk, run } = await site({}, { 'a.zip': await zipBytes({ a: 'A' }) });
  expect(await run(line)).toMatchObject({ status: 2, err: expect.not.stringContaining('s3cret') });
  expect(readdirSync(desk.folder)).toEqual(['a.zip']);
});

test('holds globs against the folder that is named, and not against those above it', async () => {
  const { run } = await site({ 'tmp/site/a': 'A' }, {});
  expect(
    await run('create a.zip s3://bucket/tmp/site -x tmp --include site --mode a=600 --store a'),
  ).toMatchObject({ status: 0, err: 'zipwright: warning: Nothing matches --exclude tmp\n' });
  expect(JSON.stringify(JSON.parse((await run('list a.zip --json')).out))).toContain('"name":"tmp/site/a"');
});

test.for([
  ['p p/a p/ p/sub', ['p/a', 'p/sub/b']],
  ['p/a p/a p', ['p/a', 'p/sub/b']],
  ['empty empty/ p/a', ['empty/', 'p/a']],
  ['empty p/a --no-folder-entries', ['p/a']],
  ['empty p/a -x empty', ['p/a']],
  ['logs p/a -x *.log', ['logs/', 'p/a']],
  ['../up ../top/p/a', ['up/c', 'top/p/a']],
] as const)('adds %s as from a folder', async ([paths, names]) => {
  const keys = ['top/p/a', 'top/p/sub/b', 'top/empty/', 'top/logs/', 'top/logs/a.log', 'up/c'];
  const { run } = await site(Object.fromEntries(keys.map((key) => [key, ''])));
  expect(await run(`create a.zip -C s3://bucket/top ${paths}`)).toMatchObject(FINE);
  expect((await run('list a.zip --json')).out.match(/(?<="name": ?")[^"]+/g)).toEqual(names);
});

test('follows no path out of the bucket', async () => {
  const { run } = await site({ 'top/a': '' });
  expect(await run('create a.zip -C s3://bucket/top ../../a')).toMatchObject({ status: 2 });
});

test('warns of an object that has the name of the prefix, and of a glob that matches nowhere', async () => {
  const { run } = await site({ 'o/a': 'A', 'o/a/b': 'B' }, { local: '' });
  const { err } = await run('create a.zip s3://bucket/o/a local -x *.log');
  expect(err).toContain('the object is left out');
  expect(err.match(/Nothing matches/g)).toHaveLength(1);
});

test('creates an object without the right to look, and replaces none', async () => {
  const { store, proxy, run } = await site({ 'old.zip': 'old' }, { a: 'A' });
  proxy.reset(({ operation }) => (operation === 'put' ? undefined : refusal(403, 'AccessDenied')));
  expect(await run('create s3://bucket/new.zip a')).toMatchObject(FINE);
  expect(await run('create local.zip a')).toMatchObject(FINE);
  expect(await run('merge s3://bucket/merged.zip local.zip')).toMatchObject(FINE);
  for (const command of ['create', 'add'])
    expect((await run(`${command} s3://bucket/old.zip a`)).status).toBe(1);
  expect([store.objects.has('new.zip'), `${store.objects.get('old.zip').body}`]).toEqual([true, 'old']);
});

test('adds one object without the right to list, but no prefix', async () => {
  const { proxy, desk, run } = await site({ 'p/a': 'A', 'p/ab': 'B' });
  proxy.reset(({ operation, url }) =>
    operation === 'list' || !url.includes('p/a') ? refusal(403, 'AccessDenied') : undefined,
  );
  expect(await run('create a.zip s3://bucket/p/a')).toMatchObject(FINE);
  expect(await unzipBytes(desk.read('a.zip'))).toEqual({ 'p/a': Uint8Array.of(65) });
  for (const path of ['p', 'p/'])
    expect(await run(`create b.zip s3://bucket/${path}`)).toMatchObject({
      status: 1,
      err: expect.stringContaining('access is denied'),
    });
});

test('goes on past an absent prefix or object when told to, but writes no empty archive', async () => {
  const { desk, run } = await site({ a: 'A' });
  const absent = 's3://bucket/no s3://bucket/none/ --keep-going';
  const { status, err } = await run(`create a.zip ${absent} s3://bucket/a`);
  expect([status, err.match(/Left out/g).length]).toEqual([1, 2]);
  expect(Object.keys(await unzipBytes(desk.read('a.zip')))).toEqual(['a']);
  expect((await run(`create b.zip ${absent}`)).status).toBe(1);
  expect(readdirSync(desk.folder)).toEqual(['a.zip']);
});

test('makes seekable entries of a prefix and of one object, as of files', async () => {
  const files = { 'p/medium': prose(3e6), 'p/large': prose(5e6), one: prose(5e6) };
  const { desk, run } = await site(files, files);
  const flags = '--seekable --reproducible --no-folder-entries';
  expect(await run(`create a.zip s3://bucket/one s3://bucket/p ${flags}`)).toMatchObject(FINE);
  expect(await run(`create b.zip one p ${flags}`)).toMatchObject(FINE);
  const [fromBucket, fromDisk] = ['a.zip', 'b.zip'].map((name) =>
    desk
      .read(name)
      .toString('latin1')
      .match(/\.\w+\.sozip\.idx/g),
  );
  expect([fromBucket, fromDisk.length]).toEqual([fromDisk, 3]);
  expect(await run('test a.zip')).toMatchObject(FINE);
});

test.for(['test', 'extract --keep-going', 'extract --keep-going -d s3://bucket/out'])(
  '%s stops when the credentials expire',
  async (command) => {
    const files = Object.fromEntries(Array.from({ length: 5 }, (_, index) => [index, noise(200_000)]));
    const { proxy, run } = await site({ 'a.zip': await zipBytes(files) });
    proxy.reset(({ operation, nth }) =>
      operation === 'get' && nth > 1 ? refusal(400, 'ExpiredToken') : undefined,
    );
    const { status, out, err } = await run(`${command} s3://bucket/a.zip`);
    expect([status, out, err.match(/have expired/g)?.length]).toEqual([1, '', 1]);
    expect(err).toContain('credentials that are valid');
  },
);

test.for<[string, RegExp, string, string]>([
  ['has no name for the bucket', /^store\.test$/, '', '/bucket/a.zip'],
  ['has one', /store\.test$/, '', '/a.zip'],
  ['has one, but is set to path style', /store\.test$/, 's3 =\n  addressing_style = path', '/bucket/a.zip'],
])('addresses a server that %s', async ([, known, setting, path]) => {
  // Stands in for DNS, so that no name leads anywhere but to loopback.
  const dns = `require('node:dns').lookup = (name, { all }, done) => ${known}.test(name)
    ? done(null, all ? [{ address: '127.0.0.1', family: 4 }] : '127.0.0.1', 4) : done(new Error('ENOTFOUND'));`;
  const { proxy, desk, run } = await site({}, { 'dns.cjs': dns });
  const endpoint = proxy.endpoint.replace('127.0.0.1', 'store.test');
  const credentials = 'aws_access_key_id = made-up\naws_secret_access_key = made-up';
  desk.write(
    'config',
    `[default]\ns3 =\n  addressing_style = virtual\n[profile own]\n${credentials}\n${setting}\n`,
  );
  await run('list s3://bucket/a.zip', {
    AWS_ENDPOINT_URL: endpoint,
    AWS_PROFILE: 'own',
    AWS_ACCESS_KEY_ID: '',
    AWS_SECRET_ACCESS_KEY: '',
    NODE_OPTIONS: '--require ./dns.cjs',
  });
  expect(proxy.calls.map(({ url }) => url.split('?')[0])).toEqual([path]);
});

test('uploads in parts of --part-size', async () => {
  const { store, run } = await site({}, { a: noise(7e6) });
  expect(await run('create s3://bucket/a.zip a --part-size 6m')).toMatchObject(FINE);
  expect(store.partSizes[0]).toBe(6 << 20);
});

test('add refuses two files of one name, from a bucket and a disk', async () => {
  const { desk, run } = await site({ 'p/a': 'remote', 'q/b': 'B' });
  desk.write('p/a', 'local');
  desk.write('k.zip', await zipBytes({ 'p/a': 'old' }));
  const before = desk.read('k.zip');
  expect(await run('add k.zip p s3://bucket/p/')).toMatchObject({
    status: 1,
    err: expect.stringContaining('p/a'),
  });
  expect(desk.read('k.zip')).toEqual(before);
  expect(await run('add k.zip p s3://bucket/q/ s3://bucket/q/b')).toMatchObject(FINE);
});
