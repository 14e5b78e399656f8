import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { browser, closeBrowser } from './runtimes/chromium.js';
import { startExample } from './runtimes/example-server.js';
import { BROWSER_NAMES, SCRIPT_TAG, useRemote } from './runtimes/remote.js';
import { scratch } from './support/scratch.js';
import { needTools, run } from './support/tools.js';

const ONE_PIXEL = Buffer.from('R0lGODlhAQABAIAAAP///wAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==', 'base64');
const MARKUP = '<img src=x onerror=alert(1)> '.repeat(20);

beforeEach((context) => needTools(context, 'chromium', 'zip', 'unzip'));
afterAll(closeBrowser);

async function openPage(): Promise<Page> {
  const { url } = await startExample('browser/serve.js');
  const page = await (await browser()).newPage();
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  await page.getByRole('button', { name: 'archive.zip' }).waitFor();
  return page;
}

function sampleArchive(): Buffer {
  const cwd = scratch();
  for (const folder of ['docs', 'old']) mkdirSync(join(cwd, folder));
  writeFileSync(join(cwd, 'docs/<b>.txt'), MARKUP);
  writeFileSync(join(cwd, 'old/notes.txt'), 'Old');
  writeFileSync(join(cwd, 'dot.gif'), ONE_PIXEL);
  writeFileSync(join(cwd, 'zeros.bin'), new Uint8Array(10));
  run('zip', ['-r', 'sample.zip', '.'], { cwd });
  return readFileSync(join(cwd, 'sample.zip'));
}

async function drop(page: Page, name: string, content: Uint8Array): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(file.bytes)], file.name));
      return transfer;
    },
    { name, bytes: [...content] },
  );
  await page.dispatchEvent('main', 'drop', { dataTransfer });
}

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).press('Enter');
const status = (page: Page, hasText: string) => page.getByRole('status').filter({ hasText }).waitFor();
const names = (page: Page) => page.locator('td:first-child').allTextContents();

async function download(page: Page): Promise<string> {
  const [saved] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
  const path = join(scratch(), saved.suggestedFilename());
  await saved.saveAs(path);
  return path;
}

test('drop, browse, preview, add, remove and download, by keyboard', async () => {
  const page = await openPage();
  const archive = sampleArchive();
  await drop(page, 'sample.zip', archive);
  await status(page, 'Opened sample.zip');
  expect(await names(page)).toEqual(['docs/', 'old/', 'dot.gif', 'zeros.bin']);
  expect(readFileSync(await download(page))).toEqual(archive);

  await press(page, 'dot.gif');
  const image = page.getByRole('img', { name: 'dot.gif' });
  expect(await image.evaluate((shown: HTMLImageElement) => shown.naturalWidth)).toBe(1);
  await press(page, 'zeros.bin');
  await page.getByText('neither text nor an image').waitFor();
  await press(page, 'docs/');
  await press(page, '<b>.txt');
  expect(await page.locator('pre').textContent()).toBe(MARKUP);

  const buffer = Buffer.from('New '.repeat(100));
  await page.getByLabel('Add files').setInputFiles({ name: 'new.txt', mimeType: 'text/plain', buffer });
  await status(page, 'Added new.txt');
  await press(page, 'sample.zip');
  await press(page, 'Remove old/');
  await status(page, 'Removed old/');
  await press(page, 'Remove zeros.bin');
  await status(page, 'Removed zeros.bin');
  expect(await names(page)).toEqual(['docs/', 'dot.gif']);

  const saved = await download(page);
  const listing = `${run('unzip', ['-Z1', saved])}`.trim().split('\n');
  expect(listing.sort()).toEqual(['docs/', 'docs/<b>.txt', 'docs/new.txt', 'dot.gif']);
  expect(run('unzip', ['-p', saved, 'docs/new.txt'])).toEqual(buffer);
});

test('dropped files start an archive, which a file that is no archive does not replace', async () => {
  const page = await openPage();
  await drop(page, 'dot.gif', ONE_PIXEL);
  await status(page, 'Added dot.gif');
  const buffer = Buffer.from('This is not an archive, whatever its name says.');
  await page
    .getByLabel('Open archive')
    .setInputFiles({ name: 'bad.zip', mimeType: 'application/zip', buffer });
  await page.getByRole('alert').filter({ hasText: /\w/ }).waitFor();
  expect(run('unzip', ['-p', await download(page), 'dot.gif'])).toEqual(ONE_PIXEL);
});

const workingCopies = (page: Page) =>
  page.evaluate(`navigator.storage.getDirectory()
    .then((root) => root.getDirectoryHandle('working-copies'))
    .then(async (folder) => (await Array.fromAsync(folder.keys())).length)`);

test('a large file is compressed on workers, with progress, into a copy on disk that is cleared away', async () => {
  const page = await openPage();
  const path = join(scratch(), 'large.txt');
  writeFileSync(path, randomBytes(12e6).toString('hex'));
  const worker = page.waitForEvent('worker');
  // The page keeps watch itself, since the bar may come and go between two looks from outside.
  await page.evaluate(`{
    const bar = document.querySelector('progress');
    new MutationObserver(() => (window.sawProgress ||= bar.checkVisibility())).observe(bar, { attributes: true });
  }`);
  await page.getByLabel('Add files').setInputFiles(path);
  await Promise.all([worker, status(page, 'Added large.txt')]);
  expect(await page.evaluate('window.sawProgress')).toBe(true);

  const digest = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
  expect(digest(run('unzip', ['-p', await download(page), 'large.txt']))).toBe(digest(readFileSync(path)));
  expect(await workingCopies(page)).toBe(1);
  await page.reload();
  await expect.poll(() => workingCopies(page), { timeout: 10_000 }).toBe(0);
});

describe.for(BROWSER_NAMES)('in %s', (name) => {
  let example: string;
  // The page comes from the example's own server, with a script that takes the visitor's part.
  const { goTo, call } = useRemote(
    name,
    join(import.meta.dirname, 'runtimes/example-visitor.ts'),
    async ({ url = '' }, response) => {
      const isPage = url.startsWith('/example');
      const original = await fetch(new URL(isPage ? '/' : url, example));
      response.writeHead(original.status, {
        'content-type': `${original.headers.get('content-type')}`,
        'content-security-policy': `${original.headers.get('content-security-policy')}; connect-src 'self'`,
      });
      response.end((await original.text()) + (isPage ? SCRIPT_TAG : ''));
    },
  );

  test('drop, browse, preview, add, remove and download', async () => {
    example = (await startExample('browser/serve.js')).url;
    await goTo('/example');
    await call('drop', 'sample.zip', sampleArchive().toString('base64'), 'Opened sample.zip');
    await call('press', 'Remove old/', 'Removed old/');
    await call('press', 'docs/', 'In docs/');
    await call('press', '<b>.txt', 'Showing');
    expect(await call('preview')).toBe(MARKUP);
    const added = Buffer.from('New '.repeat(1e6));
    await call('drop', 'new.txt', added.toString('base64'), 'Added new.txt');

    const saved = join(scratch(), 'saved.zip');
    writeFileSync(saved, new Uint8Array(await call('download')));
    const listing = `${run('unzip', ['-Z1', saved])}`.trim().split('\n');
    expect(listing.sort()).toEqual(['docs/', 'docs/<b>.txt', 'docs/new.txt', 'dot.gif', 'zeros.bin']);
    expect(run('unzip', ['-p', saved, 'docs/new.txt']).equals(added)).toBe(true);
  });
});
