import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { needTools, run } from '../support/tools.js';
import { type Files, type Setup, tasks } from './tasks.js';

/** Hands a runtime a request for `answer`. */
export type Ask = (request: string) => Promise<string>;

// Long enough for the paths that stream, and for those that use threads.
const LONG = Array.from({ length: 60_000 }, (_, line) => `Line ${line} of a text that shrinks well.\n`).join(
  '',
);
const FILES: Files = { 'grüße.txt': 'Hello, 世界', 'void.txt': '', 'long.txt': LONG };

const sha256 = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Compares by digest, since a diff of the long text would flood the log. */
function expectFiles(actual: Files, expected: Files = FILES): void {
  const digests = (files: Files): Files =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, sha256(text).toString('hex')]));
  expect(digests(actual)).toEqual(digests(expected));
}

function zipWith7z(flags: string[]): number[] {
  const cwd = scratch();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  run('7zz', ['a', '-mx=1', ...flags, 'a.zip', ...Object.keys(FILES)], { cwd });
  return [...readFileSync(join(cwd, 'a.zip'))];
}

function unzipWith7z(archive: number[]): { files: Files; listing: string } {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.zip'), new Uint8Array(archive));
  run('7zz', ['x', '-psecret', '-oout', 'a.zip'], { cwd });
  const files = readdirSync(join(cwd, 'out')).map((name) => [
    name,
    readFileSync(join(cwd, 'out', name), 'utf8'),
  ]);
  return { files: Object.fromEntries(files), listing: `${run('7zz', ['l', '-slt', 'a.zip'], { cwd })}` };
}

/** Serves ranges of an archive to any origin, until the current test ends. */
async function serveRanges(archive: Uint8Array): Promise<string> {
  const server = createServer((request, response) => {
    for (const name of ['allow-origin', 'allow-headers', 'expose-headers']) {
      response.setHeader(`access-control-${name}`, '*');
    }
    if (request.method === 'OPTIONS') return response.end();
    const [, first, last] = request.headers.range?.match(/(\d*)-(\d+)/) ?? [];
    const start = first ? Number(first) : Math.max(0, archive.length - Number(last));
    const part = archive.subarray(start, first ? Number(last) + 1 : undefined);
    response.writeHead(206, {
      'content-range': `bytes ${start}-${start + part.length - 1}/${archive.length}`,
    });
    response.end(part);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.zip`;
}

/**
 * Declares the tests that every runtime passes. 7-Zip, or else this Node, is at the other end.
 * A setup that the runtime cannot run is in `refusals`, with the reason that its error must give.
 */
export function portableSuite(ask: Ask, refusals: Partial<Record<Setup, RegExp>> = {}): void {
  const call = async <Name extends keyof typeof tasks>(
    name: Name,
    ...args: Parameters<(typeof tasks)[Name]>
  ): Promise<Awaited<ReturnType<(typeof tasks)[Name]>>> =>
    JSON.parse(await ask(JSON.stringify([name, ...args])));
  const runnable = <Row extends [Setup, ...unknown[]]>(rows: Row[]): Row[] =>
    rows.filter(([setup]) => !(setup in refusals));

  beforeEach((context) => needTools(context, '7zz'));

  test.for(
    runnable<[Setup, string[]]>([
      ['deflate', ['-mm=Deflate']],
      ['web deflate', ['-mm=Deflate']],
      ['bzip2', ['-mm=BZip2']],
      ['aes', ['-mem=AES256', '-psecret']],
      ['lzma', ['-mm=LZMA']],
    ]),
  )('reads %s', async ([setup, flags]) => {
    expectFiles(await call('read', setup, zipWith7z(flags)));
  });

  test.for(
    runnable<[Setup, string]>([
      ['deflate', 'Deflate'],
      ['web deflate', 'Deflate'],
      ['bzip2', 'BZip2'],
      ['aes', 'AES-256 Deflate'],
    ]),
  )('writes %s', async ([setup, method]) => {
    const { files, listing } = unzipWith7z(await call('write', setup, FILES));
    expectFiles(files);
    expect(listing).toContain(`Method = ${method}`);
  });

  test.for(['rewrite', 'in-place'] as const)('edits by the strategy %s', async (strategy) => {
    const { files } = unzipWith7z(await call('edit', strategy, zipWith7z([])));
    expectFiles(files, { 'grüße.txt': FILES['grüße.txt'], 'added.txt': 'Added', 'renamed.txt': LONG });
  });

  test('writes to and reads from a web stream', async () => {
    expectFiles(await call('pipe', FILES));
  });

  test.for(Object.entries(refusals) as [Setup, RegExp][])(
    'says why it cannot run %s',
    async ([setup, reason]) => {
      const files = { 'a.txt': 'Hello '.repeat(100) };
      const refusal = new RegExp(`UNSUPPORTED_METHOD: .*${reason.source}`);
      await expect(call('write', setup, files)).rejects.toThrow(refusal);
      await expect(call('read', setup, await tasks.write(setup, files))).rejects.toThrow(refusal);
    },
  );

  if (!refusals.zstd) {
    test('reads and writes zstd', async () => {
      const archive = await call('write', 'zstd', FILES);
      expect(archive.length).toBeLessThan(LONG.length / 4);
      expectFiles(await tasks.read('zstd', archive));
      expectFiles(await call('read', 'zstd', await tasks.write('zstd', FILES)));
    });
  }

  test('writes and checks digests', async () => {
    const files = { 'a.txt': 'Hello' };
    const archive = await call('write', 'digests', files);
    expect(await call('read', 'digests', archive)).toEqual(files);
    const at = Buffer.from(archive).lastIndexOf(sha256('Hello'));
    expect(at).toBeGreaterThan(0);
    archive[at] ^= 1;
    await expect(call('read', 'digests', archive)).rejects.toThrow('DIGEST_MISMATCH');
  });

  test('reads over HTTP', async () => {
    const url = await serveRanges(new Uint8Array(zipWith7z(['-mm=Copy'])));
    expect(sha256(await call('fetchEntry', url, 'long.txt'))).toEqual(sha256(LONG));
  });

  test("passes the testkit's suites", async () => {
    expect(await call('conform')).toBeGreaterThan(20);
  });
}

/** Declares a test for the runtimes that compile WebAssembly, where deflate's output must not vary. */
export function sameBytesAsNode(ask: Ask): void {
  test('deflates 20 MB to the same bytes as Node, and reads them back', async () => {
    const result = JSON.parse(await ask(JSON.stringify(['deflateLarge'])));
    expect(result).toEqual(await tasks.deflateLarge());
    expect(result.read).toBe(result.written);
  });
}
