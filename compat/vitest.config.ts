import { defineConfig } from 'vitest/config';
import suite from '../vitest.config.js';

export default defineConfig({
  test: {
    ...suite.test,
    root: import.meta.dirname,
    include: ['trials/*.check.ts'],
    globalSetup: 'support/install.ts',
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
