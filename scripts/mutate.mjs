// Runs the mutation test for longer: node scripts/mutate.mjs [mutants per archive] [first seed]
// It tests the built packages, so build first. The heap is kept small, so that unbounded memory fails.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { fileURLToPath } from 'node:url';

const [rounds = '2000', seed = `${randomInt(1e9)}`] = process.argv.slice(2);
if (!/^\d+$/.test(rounds) || !/^\d+$/.test(seed)) {
  console.error('Usage: node scripts/mutate.mjs [mutants per archive] [first seed]');
  process.exit(2);
}

console.log(`${rounds} mutants of each archive, from seed ${seed}`);
const { status } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', 'packages/core/test/mutation.test.ts'],
  {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    stdio: 'inherit',
    env: {
      ...process.env,
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --max-old-space-size=256`,
      ZIPWRIGHT_MUTATIONS: rounds,
      ZIPWRIGHT_MUTATION_SEED: seed,
    },
  },
);
process.exitCode = status ?? 1;
