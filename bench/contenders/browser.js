// Runs a contender from pages/ in a fresh browser, and prints what the page measured.
import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { startBrowser } from '../../scripts/browsers.mjs';
import { execute } from '../src/command.js';
import { filesOf } from './files.js';

const FLAGS = ['--disable-gpu', '--disable-background-networking', '--disable-component-update'];

async function scriptOf(tool, job) {
  const contents = `
    import * as contender from './${tool}.js';
    import { report } from './main.js';
    report(contender, ${JSON.stringify(job)});`;
  const resolveDir = fileURLToPath(new URL('../pages', import.meta.url));
  const options = { bundle: true, format: 'esm', minify: true, write: false };
  return (await build({ stdin: { contents, resolveDir }, ...options })).outputFiles[0].text;
}

/** Serves the page and the job's files, takes the archive that the page writes, and emits the page's `report`. */
function serverFor(script, names, archive) {
  const server = createServer(async (request, response) => {
    const name = request.url.slice(1);
    if (request.method === 'POST') server.emit('report', await json(request));
    else if (request.method === 'PUT') await pipeline(request, createWriteStream(archive));
    else if (name === archive || names.includes(name)) return pipeline(createReadStream(name), response);
    const isScript = name === 'page.js';
    response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? script : '<meta charset="utf-8"><script type="module" src="/page.js"></script>');
  });
  return server;
}

async function startChromium(url) {
  const executablePath = execute(['which', 'chromium']).trim();
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  await (await browser.newPage()).goto(url);
  const ended = once(browser, 'disconnected').then(() => ({ error: 'Chromium has ended' }));
  return { ended, stop: () => browser.close() };
}

export async function run(name, tool, action, folder, archive) {
  const names = filesOf(folder);
  const server = serverFor(await scriptOf(tool, { action, names, archive }), names, archive);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/`;
  const reported = once(server, 'report').then(([report]) => report);
  const browser = name === 'Chromium' ? await startChromium(url) : startBrowser(name, url);
  try {
    const { error, ...figures } = await Promise.race([reported, browser.ended]);
    if (error) throw new Error(error);
    return JSON.stringify(figures);
  } finally {
    await browser.stop();
    server.close();
  }
}
