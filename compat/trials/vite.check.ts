import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, type TestContext, test } from 'vitest';
import { browser, closeBrowser } from '../../test/runtimes/chromium.js';
import { tasks } from '../../test/runtimes/tasks.js';
import { needTools } from '../../test/support/tools.js';
import { browserEntryPoints, keepingWhole } from '../support/packages.js';
import { folderWith, launch, PROJECT, tool } from '../support/project.js';
import { tasksAs } from '../support/tasks.js';

const FILES = { 'a.txt': 'Hello '.repeat(1000) };

const APP = {
  'index.html':
    '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/page.js"></script>',
  'page.js': readFileSync(join(PROJECT, 'page.js'), 'utf8'),
  'worker.js': `import { answer } from './tasks.js';
    ${keepingWhole(browserEntryPoints)}
    self.onmessage = async ({ data }) => self.postMessage(await answer(data).catch((error) => error));`,
  'tasks.js': tasksAs('esm'),
};

declare function ask(request: string): Promise<string>;
declare function passAround(url: string, name: string): Promise<string>;

afterAll(closeBrowser);

// Vite 7 bundles with Rollup, and later versions with Rolldown.
describe.for(['vite-7', 'vite'])('an app that %s builds with no configuration', (vite) => {
  const cwd = folderWith(APP);
  const server = createServer(({ url = '' }, response) => {
    response.setHeader('content-type', extname(url) === '.js' ? 'text/javascript' : 'text/html');
    response.end(readFileSync(join(cwd, 'dist', url)));
  });
  let log: string;

  beforeAll(async () => {
    const { stdout, stderr } = await launch(process.execPath, [tool(`${vite}/bin/vite.js`), 'build'], {
      cwd,
    });
    log = stdout + stderr;
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    return () => void server.close();
  });

  test('imports nothing of Node', () => {
    expect(log).not.toContain('externalized');
  });

  async function openPage(context: TestContext): Promise<Page> {
    needTools(context, 'chromium');
    const page = await (await browser()).newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/index.html`);
    return page;
  }

  test('has a page in which the zipwright package works', async (context) => {
    const archive = await tasks.write('deflate', FILES);
    writeFileSync(join(cwd, 'dist/a.zip'), new Uint8Array(archive));
    const page = await openPage(context);
    expect(await page.evaluate(() => passAround('a.zip', 'a.txt'))).toBe(FILES['a.txt']);
  });

  test('has a worker that zips and unzips', async (context) => {
    const page = await openPage(context);
    const call = async (...request: unknown[]) =>
      JSON.parse(await page.evaluate((given) => ask(given), JSON.stringify(request)));
    for (const setup of ['deflate', 'bzip2', 'zstd', 'aes', 'digests'] as const) {
      expect(await tasks.read(setup, await call('write', setup, FILES))).toEqual(FILES);
      expect(await call('read', setup, await tasks.write(setup, FILES))).toEqual(FILES);
    }
  });
});
