import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { browser, closeBrowser } from '../../test/runtimes/chromium.js';
import { tasks } from '../../test/runtimes/tasks.js';
import { scratch } from '../../test/support/scratch.js';
import { needTools, run } from '../../test/support/tools.js';
import { expectEveryFeature } from '../support/features.js';
import { launch, PROJECT, tool, USER_ENV } from '../support/project.js';
import { PATIENCE } from '../support/server.js';

const cwd = join(PROJECT, 'next');
const NEXT = join(cwd, 'node_modules/next/dist/bin/next');
/** Turbopack follows no link out of the project, so what it bundles is copied in. */
const FRAMEWORK = ['next', 'react', 'react-dom', 'scheduler', 'styled-jsx', 'client-only', '@swc/helpers'];
let buildLog: string;
let serverLog = '';
let origin: string;

beforeAll(async () => {
  for (const name of FRAMEWORK) cpSync(tool(name), join(cwd, 'node_modules', name), { recursive: true });
  const { stdout, stderr } = await launch(process.execPath, [NEXT, 'build'], { cwd });
  buildLog = stdout + stderr;
  const args = [NEXT, 'start', '--hostname', '127.0.0.1', '--port', '0'];
  const server = spawn(process.execPath, args, { cwd, env: USER_ENV });
  for (const output of [server.stdout, server.stderr]) output.on('data', (text) => (serverLog += text));
  origin = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(serverLog)?.[0], PATIENCE);
  return async () => void (server.kill() && (await once(server, 'close')));
});
beforeEach((context) => needTools(context, '7zz', 'chromium'));
afterAll(closeBrowser);

async function post(path: string, body: string | Uint8Array): Promise<Response> {
  const response = await fetch(origin + path, {
    method: 'POST',
    body,
    signal: AbortSignal.timeout(PATIENCE.timeout),
  });
  expect(response.status, serverLog).toBe(200);
  return response;
}

test('the production build gives no warning', () => {
  expect(buildLog).toContain('Compiled successfully');
  // Next.js says the first two things of every edge route, and the last of every first build on a CI server.
  const ours = buildLog.replace(
    /⚠ (The Edge Runtime is deprecated|Using edge runtime on a page|No build cache found).*/g,
    '',
  );
  expect(ours).not.toMatch(/warn|⚠/i);
});

test('a Node route has every feature', async () => {
  await expectEveryFeature(async (folder) => (await post('/node', folder)).text());
});

test('an edge route reads an upload and streams a download', async () => {
  // Long enough for the job to offer the event loop a turn.
  const text = 'A line of a text that shrinks well.\n'.repeat(100_000);
  const response = await post('/edge', new Uint8Array(await tasks.write('deflate', { 'a.txt': text })));
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, new Uint8Array(await response.arrayBuffer()));
  expect(`${run('7zz', ['x', '-so', '-psecret', path])}` === text).toBe(true);
  expect(serverLog).not.toMatch(/warn|error|⚠|⨯/i);
});

test('a client component zips and unzips', async () => {
  const page = await (await browser()).newPage();
  await page.goto(origin);
  expect(await page.locator('output').textContent()).toBe('6000000 bytes');
});
