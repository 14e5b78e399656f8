// Runs a contender from pages/ in a fresh Chromium, and prints what the page measured.
import { createReadStream, createWriteStream } from 'node:fs';
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { execute } from '../src/command.js';
import { filesOf } from './files.js';

const FLAGS = ['--disable-gpu', '--disable-background-networking', '--disable-component-update'];

async function scriptOf(tool) {
  const contents = `
    import * as contender from './${tool}.js';
    import { timed } from './main.js';
    globalThis.run = (job) => timed(contender, job);`;
  const resolveDir = fileURLToPath(new URL('../pages', import.meta.url));
  const options = { bundle: true, format: 'esm', minify: true, write: false };
  return (await build({ stdin: { contents, resolveDir }, ...options })).outputFiles[0].text;
}

/** Serves the page and the job's files, and takes the archive that the page writes. */
function serverFor(script, names, archive) {
  return createServer(async (request, response) => {
    const name = request.url.slice(1);
    if (request.method === 'PUT') await pipeline(request, createWriteStream(archive));
    else if (name === archive || names.includes(name)) return pipeline(createReadStream(name), response);
    const isScript = name === 'page.js';
    response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? script : '<script type="module" src="/page.js"></script>');
  });
}

export async function run(tool, action, folder, archive) {
  const names = filesOf(folder);
  const server = serverFor(await scriptOf(tool), names, archive);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const browser = await chromium.launch({
    executablePath: execute(['which', 'chromium']).trim(),
    args: FLAGS,
  });
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    return JSON.stringify(await page.evaluate((job) => globalThis.run(job), { action, names, archive }));
  } finally {
    await browser.close();
    server.close();
  }
}
