import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { EXAMPLES, startExample } from './runtimes/example-server.js';
import { checkWithTools } from './support/outside.js';
import { scratch } from './support/scratch.js';
import { findTool, needTools, run } from './support/tools.js';

const LARGE = randomBytes(3_000_000);

function sampleFolder(): string {
  const folder = scratch();
  mkdirSync(join(folder, 'docs'));
  writeFileSync(join(folder, 'docs/grüße.txt'), 'Hello');
  writeFileSync(join(folder, 'empty'), '', { mode: 0o755 });
  writeFileSync(join(folder, 'large.bin'), LARGE);
  return folder;
}

function expectSample(folder: string): void {
  expect(readdirSync(folder).sort()).toEqual(['docs', 'empty', 'large.bin']);
  expect(readFileSync(join(folder, 'docs/grüße.txt'), 'utf8')).toBe('Hello');
  expect(statSync(join(folder, 'empty')).mode & 0o100).toBe(0o100);
  expect(readFileSync(join(folder, 'large.bin')).equals(LARGE)).toBe(true);
}

describe('the download server', () => {
  test('sends a folder, without its symlinks, at the length that it announces', async (context) => {
    needTools(context, 'unzip');
    const folder = sampleFolder();
    symlinkSync(sampleFolder(), join(folder, 'link'));
    const { url } = await startExample('download-server.js', folder);

    const head = await fetch(url, { method: 'HEAD' });
    const archive = await (await fetch(url)).arrayBuffer();
    expect(head.headers.get('content-length')).toBe(`${archive.byteLength}`);
    const cwd = scratch();
    writeFileSync(join(cwd, 'files.zip'), new Uint8Array(archive));
    run('unzip', ['files.zip', '-d', 'out'], { cwd });
    expectSample(join(cwd, 'out'));
  });

  /** A folder that holds far more than a socket's buffers do. */
  function hugeFolder(): string {
    const folder = scratch();
    writeFileSync(join(folder, 'a-huge'), '');
    truncateSync(join(folder, 'a-huge'), 2 ** 27);
    writeFileSync(join(folder, 'b-small'), 'before');
    return folder;
  }

  test('stops and closes its file when the client leaves, and serves the next', async () => {
    const folder = hugeFolder();
    const { url, pid, nextLine } = await startExample('download-server.js', folder);
    const body = (await fetch(url)).body?.getReader();
    await body?.read();
    await body?.cancel();
    expect(await nextLine()).toBe('The client left');

    const handles = `/proc/${pid}/fd`;
    if (existsSync(handles)) {
      const targets = (): string =>
        readdirSync(handles)
          .map((fd) => readlinkSync(join(handles, fd)))
          .join();
      await expect.poll(targets, { timeout: 30_000 }).not.toContain(folder);
    }
    expect((await fetch(url, { method: 'HEAD' })).status).toBe(200);
  });

  test('cuts the connection when a file changes size', async () => {
    const folder = hugeFolder();
    const { url, nextLine } = await startExample('download-server.js', folder);
    const response = await fetch(url);
    writeFileSync(join(folder, 'b-small'), 'longer than before');
    await expect(response.body?.pipeTo(new WritableStream())).rejects.toThrow();
    expect(await nextLine()).toMatch(/^Failed: b-small/);
  });

  test('answers 404 for another path, and 500 when the folder is gone', async () => {
    const folder = scratch();
    const { url } = await startExample('download-server.js', folder);
    expect((await fetch(new URL('/other', url))).status).toBe(404);
    rmSync(folder, { recursive: true });
    expect((await fetch(url)).status).toBe(500);
  });
});

test('the EPUB builder makes a book that epubcheck passes', (context) => {
  needTools(context, 'epubcheck', 'java', 'unzip');
  const cwd = scratch();
  writeFileSync(join(cwd, '1.txt'), 'Salt & <pepper>\n\nFirst paragraph.\n\nGrüße, 世界.\n');
  writeFileSync(join(cwd, '2.txt'), '');
  run(process.execPath, [join(EXAMPLES, 'epub.js'), 'book.epub', 'A & B', '1.txt', '2.txt'], { cwd });

  expect(readFileSync(join(cwd, 'book.epub')).toString('latin1', 30, 58)).toBe(
    'mimetypeapplication/epub+zip',
  );
  expect(`${run('unzip', ['-p', 'book.epub', 'EPUB/chapter-1.xhtml'], { cwd })}`).toContain(
    '<p>Grüße, 世界.</p>',
  );
  // Debian's epubcheck is a link to a jar, which only a kernel set up for that can start.
  const jar = findTool('epubcheck') as string;
  const quickStart = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  expect(`${run('java', [...quickStart, '-jar', jar, '--failonwarnings', 'book.epub'], { cwd })}`).toContain(
    '0 errors',
  );
});

test('the self-extracting script extracts itself, replaces nothing, and is an archive', (context) => {
  needTools(context, 'sh', 'unzip', '7zz');
  const cwd = scratch();
  const script = join(cwd, 'my notes.run');
  run(process.execPath, [join(EXAMPLES, 'self-extracting/build.js'), sampleFolder(), script]);

  expect(spawnSync(script, { cwd }).status).toBe(0);
  expectSample(join(cwd, 'my notes-files'));
  expect(spawnSync(script, ['chosen folder'], { cwd }).status).toBe(0);
  expectSample(join(cwd, 'chosen folder'));
  expect(spawnSync(script, { cwd }).status).toBe(1);
  checkWithTools(script);
});
