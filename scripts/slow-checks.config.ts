import { defineConfig } from 'vitest/config';
import suite from '../vitest.config.js';

// The checks that install packages or need other runtimes, and are too slow for `npm test`.
export default defineConfig({
  test: {
    ...suite.test,
    include: ['test/**/*.check.ts', '{packages/*,bench}/test/**/*.check.ts'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
