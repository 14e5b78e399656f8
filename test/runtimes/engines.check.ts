import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeEach, describe, expect, type TestContext, test } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { scratch } from '../support/scratch.js';
import { absent, needTools, run } from '../support/tools.js';
import { portableSuite, sameBytesAsNode } from './portable-suite.js';

const engine = (name: string): string => join(ROOT, '.runtimes/node_modules/.bin', name);

function needEngine(context: TestContext, name: string): void {
  if (!existsSync(engine(name))) absent(context, `${name} (npm run runtimes)`);
}

const DENO_GRANTS = ['--allow-read', '--allow-write', '--allow-env', '--allow-sys', '--allow-net=127.0.0.1'];

describe.for([
  { name: 'bun', flags: ['--no-install'] },
  { name: 'deno', flags: ['run', '--no-lock', '--cached-only', ...DENO_GRANTS] },
])('$name', ({ name, flags }) => {
  beforeEach((context) => needEngine(context, name));

  async function start(script: string, args: string[], input = ''): Promise<string> {
    const env = { ...process.env, DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' };
    const running = promisify(execFile)(engine(name), [...flags, script, ...args], {
      env,
      maxBuffer: 1 << 30,
    });
    running.child.stdin?.end(input);
    return (await running).stdout;
  }

  const ask = (request: string) => start(join(import.meta.dirname, 'answer-stdin.ts'), [], request);
  portableSuite(ask);
  sameBytesAsNode(ask);

  test('the command creates, edits and extracts files', async (context) => {
    needTools(context, 'unzip');
    const zipwright = (...args: string[]) => start(join(ROOT, 'packages/cli/dist/zipwright.js'), args);
    const folder = scratch();
    const archive = join(folder, 'a.zip');
    const files = { 'docs/long.txt': 'Hello '.repeat(500_000), 'added.txt': 'Added' };
    mkdirSync(join(folder, 'docs'));
    for (const [path, text] of Object.entries(files)) writeFileSync(join(folder, path), text);

    await zipwright('create', archive, '-C', folder, 'docs');
    await zipwright('add', archive, '--in-place', '-C', folder, 'added.txt');
    run('unzip', ['-t', archive]);
    await zipwright('extract', archive, '-d', join(folder, 'out'));
    for (const [path, text] of Object.entries(files))
      expect(readFileSync(join(folder, 'out', path), 'utf8')).toBe(text);
  });
});
