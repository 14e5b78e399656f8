import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { type BuildOptions, buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';

/** Makes a round trip that asks for workers, and reports whether it worked and whether it touched `Buffer`. */
const PROGRAM = `
  import { bzip2 } from '@zipwright/codec-bzip2';
  const { Buffer } = globalThis;
  let touched = false;
  Object.defineProperty(globalThis, 'Buffer', { get: () => Buffer, set: () => void (touched = true) });
  const content = new Uint8Array(250000).map((_, at) => at % 251);
  const context = { level: 1, size: 1e8, threads: 2 };
  (async () => {
    const output = [];
    const input = (async function* () { yield content; })();
    for await (const chunk of bzip2().decompress(bzip2().compress(input, context), context)) output.push(chunk);
    console.log(output.join() === content.join(), touched);
  })();`;

function bundle(contents: string, options: BuildOptions): string {
  const stdin = { contents, resolveDir: import.meta.dirname };
  return buildSync({ stdin, bundle: true, logLevel: 'error', ...options, write: false }).outputFiles[0].text;
}

function node(...args: string[]) {
  const options = { cwd: import.meta.dirname, encoding: 'utf8', timeout: 50_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--pending-deprecation', ...args], options);
  return { status, stdout, stderr };
}

const CLEAN = { status: 0, stdout: 'true false\n', stderr: '' };

test('a program ends by itself and prints no warning', () => {
  expect(node('--input-type=module', '-e', PROGRAM)).toEqual(CLEAN);
});

test.for([
  ['esm', 'main.mjs'],
  ['cjs', 'main.cjs'],
] as const)('a bundle for Node (%s) keeps its workers', ([format, name]) => {
  const path = join(scratch(), name);
  const watcher = "process.once('worker', (worker) => worker.once('message', () => console.log('heard')));";
  writeFileSync(path, bundle(watcher + PROGRAM, { platform: 'node', format, minify: true }));
  expect(node(path)).toEqual({ ...CLEAN, stdout: `heard\n${CLEAN.stdout}` });
});

test('a bundle for browsers needs no Buffer', async () => {
  const report = await new Promise((resolve) => {
    const console = { log: (...values: unknown[]) => resolve(values) };
    runInNewContext(bundle(PROGRAM, { platform: 'browser' }), {
      console,
      performance,
      TextEncoder,
      TextDecoder,
    });
  });
  expect(report).toEqual([true, false]);
});

test.for(['browser', 'node'] as const)('a %s bundle that only reads holds no encoder', (platform) => {
  const only = (name: string) =>
    bundle(`export { ${name} } from '@zipwright/codec-bzip2'`, { platform, format: 'esm' });
  const [full, reading] = [only('bzip2'), only('bzip2Decoder')];
  for (const part of ['suffixSorter', 'chooseTables', 'RunPacker', 'BitWriter']) {
    expect(full).toContain(part);
    expect(reading).not.toContain(part);
  }
  expect(reading).toContain('decodeBlock');
});
