import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { testStorage } from '@zipwright/testkit';
import { buildSync } from 'esbuild';
import type { BrowserContext, Page } from 'playwright-core';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { browserWithProfile } from '../../../test/runtimes/chromium.js';
import { needTools, run } from '../../../test/support/tools.js';

const folder = mkdtempSync(join(tmpdir(), 'zipwright-'));
const uploaded = join(folder, 'uploaded.zip');
const [script] = buildSync({
  entryPoints: [join(import.meta.dirname, 'page.ts')],
  globalName: 'page',
  bundle: true,
  write: false,
}).outputFiles;

const server = createServer(async (request, response) => {
  if (request.method === 'POST') await pipeline(request, createWriteStream(uploaded));
  response.setHeader('content-type', request.url === '/' ? 'text/html' : 'text/javascript; charset=utf-8');
  response.end(request.url === '/' ? '<!doctype html><script src="/page.js"></script>' : script.text);
});
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
const origin = `http://127.0.0.1:${server.address().port}`;

let browser: BrowserContext;
let tab: Page;

async function openTab() {
  tab = await browser.newPage();
  await tab.goto(origin);
}

beforeEach(async (context) => {
  needTools(context, 'chromium', 'unzip');
  if (browser) return;
  const smallHeap = [
    '--js-flags=--max-old-space-size=32 --max-semi-space-size=1',
    '--enable-precise-memory-info',
  ];
  browser = await browserWithProfile(join(folder, 'profile'), smallHeap);
  await openTab();
});
afterAll(async () => {
  await browser?.close();
  server.close();
  rmSync(folder, { recursive: true });
});

const call = (...request) => tab.evaluate(([job, ...args]) => page.jobs[job](...args), request);

/** The names in one of the page's files, once Info-ZIP has found it sound. */
async function namesIn(name) {
  await call('upload', name);
  run('unzip', ['-tq', uploaded]);
  return `${run('unzip', ['-Z1', uploaded])}`.trim().split('\n').sort();
}

describe("the testkit's suite", () => {
  // Declared here only for the names. Each test runs in the page.
  const declare = (name) => test(name, () => call('conform', name));
  testStorage(declare, () => expect.unreachable(), { replace: () => expect.unreachable() });
});

test('an editor starts an archive in the empty file that a picker makes', async () => {
  await call('editEmptyFile', 'empty.zip');
  expect(await namesIn('empty.zip')).toEqual(['a.txt']);
});

test('`replace: false` takes an empty file, and refuses one that holds an archive', async () => {
  expect(await call('writeTwice', 'twice.zip')).toEqual(['ok', 'CONFLICT']);
});

test.for(['rewrite', 'in-place'])(
  'of two rival commits (%s) one wins, and the other can retry',
  async (how) => {
    expect(await call('race', 'race.zip', how)).toEqual(['CONFLICT', 'ok']);
    expect(await namesIn('race.zip')).toEqual(['new0', 'new1', 'old']);
  },
);

test('a tab that closes during a write leaves the old archive', async () => {
  await call('startReplacing', 'closed.zip');
  await tab.close();
  await openTab();
  expect(await namesIn('closed.zip')).toEqual(['old']);
});

test('a full quota is named, and leaves the old archive', async () => {
  const session = await browser.newCDPSession(tab);
  const { usage } = await tab.evaluate(() => navigator.storage.estimate());
  await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + (16 << 20) });
  const failure = await call('overfill', 'full.zip');
  await session.send('Storage.overrideQuotaForOrigin', { origin });
  expect(failure).toMatch(/^IO_ERROR: .*full\.zip does not fit in the browser's storage quota/);
  expect(await namesIn('full.zip')).toEqual(['old']);
});

test("an archive larger than the page's heap is written, edited and read", async () => {
  const { size, peak, limit } = await call('large', 'large.zip', 320);
  expect(size).toBeGreaterThan(2 * limit);
  // Buffers lie outside the heap and its limit, but this figure counts them.
  expect(peak).toBeLessThan(size / 2);
  expect(await namesIn('large.zip')).toEqual(['first', 'in-place.txt', 'rewrite.txt', 'second']);
});
