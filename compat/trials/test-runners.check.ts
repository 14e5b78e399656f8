// No runner gets a configuration file or a polyfill. The longer limit on a test's time is for busy machines.
import { expect, test } from 'vitest';
import { launch, tool } from '../support/project.js';

const PATIENCE = '--testTimeout=60000';

test.for(['node', 'jsdom'])('Jest in its %s environment', async (environment) => {
  const args = [tool('jest/bin/jest.js'), `--env=${environment}`, PATIENCE, '--no-cache', 'jest.test.js'];
  const { stderr } = await launch(process.execPath, args);
  expect(stderr).toMatch(/^Tests: +(\d+) passed, \1 total$/m);
  expect(stderr).not.toContain('did not exit');
});

test.for(['node', 'jsdom'])('Vitest in its %s environment', async (environment) => {
  const args = [
    tool('vitest/vitest.mjs'),
    'run',
    `--environment=${environment}`,
    PATIENCE,
    'vitest.spec.mjs',
  ];
  const { stdout } = await launch(process.execPath, args);
  expect(stdout).toMatch(/Tests +(\d+) passed \(\1\)$/m);
});

test('node:test', async () => {
  const { stdout } = await launch(process.execPath, ['--test-reporter=tap', 'runners/node-test.mjs']);
  expect(stdout).toMatch(/^# tests ([1-9]\d*)\n# suites 0\n# pass \1$/m);
});
