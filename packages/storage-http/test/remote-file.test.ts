import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, utimesSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { ZipReader, ZipWriter } from '@zipwright/core';
import { http } from '@zipwright/storage-http';
import { memory } from '@zipwright/storage-memory';
import { expect, onTestFinished, type TestContext, test, vi } from 'vitest';
import { noise, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { findTool, needTools } from '../../../test/support/tools.js';
import { serve } from './server.js';

const large = noise(6_000_000);
const contentOf = (index: number): Uint8Array => large.subarray(index, index + 2000);

async function archiveOf(count: number): Promise<Uint8Array> {
  const store = memory();
  const writer = await ZipWriter.create(store);
  await writer.add('large', large);
  for (let index = 0; index < count; index++) await writer.add(`folder/${index}`, contentOf(index));
  await writer.close();
  return store.bytes();
}

/** Serves `archive` as a.zip from nginx on loopback. */
async function nginx(context: TestContext, archive: Uint8Array) {
  needTools(context, 'nginx');
  const folder = scratch();
  writeFileSync(join(folder, 'a.zip'), archive);
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path tmp;`,
  );
  writeFileSync(join(folder, 'users'), 'me:{PLAIN}s3cret\n');
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid pid; events {}
    http { access_log off; ${temporary.join(' ')}
      server { listen 127.0.0.1:${port}; root ${folder};
        location /no-ranges/ { alias ${folder}/; max_ranges 0; }
        location /gzip/ { alias ${folder}/; gzip on; gzip_types *; }
        location /private/ { alias ${folder}/; auth_basic on; auth_basic_user_file users; }
        location /moved/ { return 302 /a.zip; } } }`,
  );
  const server = spawn(findTool('nginx') ?? 'nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'errors']);
  const exited = once(server, 'exit');
  onTestFinished(async () => {
    server.kill();
    await exited;
  });
  await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/a.zip`, { method: 'HEAD' }), 20_000);

  return {
    folder,
    async open(path: string, credentials = '') {
      const reader = await ZipReader.open(http(`http://${credentials}127.0.0.1:${port}/${path}`));
      onTestFinished(() => reader.close());
      return reader;
    },
  };
}

test.for([
  { count: 200, toOpen: 1 },
  { count: 3000, toOpen: 2 },
])('opens $count entries in $toOpen requests, and reads one in one more', async ({ count, toOpen }) => {
  const server = await serve(await archiveOf(count));
  await using reader = await ZipReader.open(http(server.url));
  expect(server.log.length).toBe(toOpen);
  expect(await reader.bytes('folder/7')).toEqual(contentOf(7));
  expect(server.log.length).toBe(toOpen + 1);
});

test.for([1, 16])('merges the ranges of 3001 entries read %i at a time', async (lanes) => {
  const server = await serve(await archiveOf(3000));
  await using reader = await ZipReader.open(http(server.url));
  // The order in which the lanes take their turns depends on the clock.
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const queue = [...reader.entries()].values();
  const lane = async () => {
    for (const entry of queue) expect(await reader.bytes(entry)).toHaveLength(entry.size);
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  expect(server.log.length).toBeLessThan(20);
});

test('reads without ranges, with gzip on, behind a password and after a redirect', async (context) => {
  const server = await nginx(context, await archiveOf(1));
  for (const place of ['no-ranges', 'gzip', 'private', 'moved']) {
    const reader = await server.open(`${place}/a.zip`, 'me:s3cret@');
    expect(sha256(await reader.bytes('large'))).toBe(sha256(large));
  }
  await expect(server.open('private/a.zip')).rejects.toMatchObject({ code: 'IO_ERROR', actual: 401 });
  await expect(server.open('absent.zip')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('fails once the file is replaced, and says when it is empty', async (context) => {
  const archive = await archiveOf(1);
  const server = await nginx(context, archive);
  const reader = await server.open('a.zip');
  const next = join(server.folder, 'next');
  writeFileSync(next, new Uint8Array(archive.length));
  utimesSync(next, 1e9, 1e9);
  renameSync(next, join(server.folder, 'a.zip'));
  await expect(reader.bytes('large')).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  writeFileSync(next, '');
  await expect(server.open('next')).rejects.toMatchObject({ code: 'EMPTY_FILE' });
});
