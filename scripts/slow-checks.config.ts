import { defineConfig } from 'vitest/config';
import suite from '../vitest.config.js';

// What is too slow for `npm test`: the long suites, and the checks that need other runtimes or servers.
export default defineConfig({
  test: {
    ...suite.test,
    include: ['test/**/*.check.ts', '{packages/*,bench}/test/**/*.check.ts'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
