// Bundles the page and serves it. The page needs no more than these three static files.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';

// The deflate engine is WebAssembly, and its workers start from a blob.
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:; style-src 'self'; img-src blob: data:";

/** @param {string} name */
const beside = (name) => join(import.meta.dirname, name);
const { outputFiles } = await build({
  entryPoints: [beside('page.js')],
  bundle: true,
  format: 'esm',
  write: false,
});
const files = new Map([
  ['/', { type: 'text/html', body: readFileSync(beside('index.html'), 'utf8') }],
  ['/style.css', { type: 'text/css', body: readFileSync(beside('style.css'), 'utf8') }],
  ['/page.js', { type: 'text/javascript', body: outputFiles[0].text }],
]);

const server = createServer((request, response) => {
  const found = files.get(request.url ?? '');
  if (!found) return response.writeHead(404).end();
  response.writeHead(200, {
    'content-type': `${found.type}; charset=utf-8`,
    'content-security-policy': POLICY,
  });
  response.end(found.body);
});

server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  const address = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${address.port}/`);
});
