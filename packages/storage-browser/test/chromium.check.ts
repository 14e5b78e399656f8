import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { BrowserContext, Page } from 'playwright-core';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { browserWithProfile } from '../../../test/runtimes/chromium.js';
import { needTools } from '../../../test/support/tools.js';
import { namesIn, opfsSuite, takeUpload } from './opfs-suite.js';

const folder = mkdtempSync(join(tmpdir(), 'zipwright-'));
const [script] = buildSync({
  entryPoints: [join(import.meta.dirname, 'page.ts')],
  globalName: 'page',
  bundle: true,
  write: false,
}).outputFiles;

const server = createServer(async (request, response) => {
  if (request.method === 'POST') await takeUpload(request);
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
    '--js-flags=--max-old-space-size=32 --max-semi-space-size=1 --expose-gc',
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

opfsSuite(call);

test('a tab that closes during a write leaves the old archive', async () => {
  await call('startReplacing', 'closed.zip');
  await tab.close();
  await openTab();
  expect(await namesIn(call, 'closed.zip')).toEqual(['old']);
});

test('a full quota is named, and leaves the old archive', async () => {
  const session = await browser.newCDPSession(tab);
  const { usage } = await tab.evaluate(() => navigator.storage.estimate());
  await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + (16 << 20) });
  const failure = await call('overfill', 'full.zip');
  await session.send('Storage.overrideQuotaForOrigin', { origin });
  expect(failure).toMatch(/^IO_ERROR: .*full\.zip does not fit in the browser's storage quota/);
  expect(await namesIn(call, 'full.zip')).toEqual(['old']);
});

test("an archive larger than the page's heap is written, edited and read", async () => {
  const { size, peak, limit } = await call('large', 'large.zip', 320);
  expect(size).toBeGreaterThan(2 * limit);
  // Buffers lie outside the heap and its limit, but this figure counts them.
  expect(peak).toBeLessThan(size / 2);
  expect(await namesIn(call, 'large.zip')).toEqual(['first', 'in-place.txt', 'rewrite.txt', 'second']);
});
