// Runs the mutation test for longer: node scripts/mutate.mjs [mutants per archive] [first seed] [pattern of archives' names]
// It tests the built packages, so build first. The heap is kept small, so that unbounded memory fails.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { buildSync } from 'esbuild';
import { ROOT } from './workspaces.mjs';

const [rounds = '2000', seed = `${randomInt(1e9)}`, chosen = ''] = process.argv.slice(2);
if (!/^\d+$/.test(rounds) || !/^\d+$/.test(seed)) {
  console.error(
    "Usage: node scripts/mutate.mjs [mutants per archive] [first seed] [pattern of archives' names]",
  );
  process.exit(2);
}

// It runs without the test runner and without stack traces, which would take most of the time.
const contents = `
  import { mkdtempSync, rmSync } from 'node:fs';
  import { tmpdir } from 'node:os';
  import { join } from 'node:path';
  import { ownSeeds, SEVEN_ZIP_METHODS, sevenZipSeed } from './packages/core/test/support/mutants.js';
  import { failingMutants } from './packages/core/test/support/survival.js';
  Error.stackTraceLimit = 0;
  const archives = await ownSeeds();
  for (const method of SEVEN_ZIP_METHODS) {
    const folder = mkdtempSync(join(tmpdir(), 'zipwright-'));
    archives[method + ' from 7-Zip'] = sevenZipSeed(folder, method);
    rmSync(folder, { recursive: true });
  }
  for (const [name, bytes] of Object.entries(archives)) {
    if (!name.match(${JSON.stringify(chosen)})) continue;
    let failed = 0;
    for await (const failure of failingMutants(bytes, ${seed}, ${rounds})) {
      console.log(failure);
      failed++;
      process.exitCode = 1;
    }
    console.log(name + ': ' + (${rounds} - failed) + ' passed, ' + failed + ' failed');
  }`;
const { outputFiles } = buildSync({
  stdin: { contents, resolveDir: ROOT },
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  write: false,
});

console.log(`${rounds} mutants of each archive, from seed ${seed}`);
const { status } = spawnSync(process.execPath, ['--max-old-space-size=256', '--input-type=module'], {
  cwd: ROOT,
  input: outputFiles[0].text,
  stdio: ['pipe', 'inherit', 'inherit'],
});
process.exitCode = status ?? 1;
