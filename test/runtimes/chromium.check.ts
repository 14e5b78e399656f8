import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { build } from 'esbuild';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { needTools } from '../support/tools.js';
import { browser, closeBrowser } from './chromium.js';
import { type Ask, portableSuite, sameBytesAsNode } from './portable-suite.js';

const STRICT =
  "default-src 'none'; connect-src http://127.0.0.1:*; require-trusted-types-for 'script'; script-src 'self'";
const POLICIES: Record<string, string> = {
  '/strict': STRICT,
  '/wasm': `${STRICT} 'wasm-unsafe-eval'`,
  '/workers': "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:",
};

const scripts = new Map<string, string>();
const server = createServer(({ url = '' }, response) => {
  if (url in POLICIES) {
    response.writeHead(200, { 'content-type': 'text/html', 'content-security-policy': POLICIES[url] });
    return response.end('<!doctype html><script type="module" src="/stdin.js"></script>');
  }
  response.writeHead(scripts.has(url) ? 200 : 404, { 'content-type': 'text/javascript' });
  response.end(scripts.get(url));
});

beforeAll(async () => {
  // No alias, polyfill or external: an import of `node:` anywhere fails this build.
  const { outputFiles, warnings } = await build({
    stdin: {
      contents: "import { answer } from './tasks.js'; globalThis.answer = answer;",
      resolveDir: import.meta.dirname,
    },
    platform: 'browser',
    format: 'esm',
    bundle: true,
    splitting: true,
    outdir: '/',
    write: false,
  });
  expect(warnings).toEqual([]);
  for (const { path, text } of outputFiles) scripts.set(path, text);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
});
beforeEach((context) => needTools(context, 'chromium'));
afterAll(async () => {
  await closeBrowser();
  server.close();
});

declare function answer(request: string): Promise<string>;

function inPage(path: string): Ask {
  return async (request) => {
    const page = await (await browser()).newPage();
    const complaints: string[] = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => complaints.push(message.text()));
    try {
      await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`);
      const result = await page.evaluate((given) => answer(given), request);
      // A page learns that it may start no worker only by trying, and Chromium logs the attempt.
      expect(complaints.filter((text) => !text.includes("requires 'TrustedScriptURL'"))).toEqual([]);
      expect(await page.evaluate(() => ['Buffer', 'process'].filter((name) => name in globalThis))).toEqual(
        [],
      );
      return result;
    } finally {
      await page.close();
    }
  };
}

portableSuite((request) => inPage(JSON.parse(request)[1] === 'zstd' ? '/wasm' : '/strict')(request));
sameBytesAsNode(inPage('/workers'));

test('the strict policy is in force: it refuses the WebAssembly of zstd', async () => {
  const request = JSON.stringify(['write', 'zstd', { 'a.txt': 'Hello '.repeat(100) }]);
  await expect(inPage('/strict')(request)).rejects.toThrow(/WebAssembly/);
});
