import { defineConfig } from 'vitest/config';
import { SkipReporter } from './test/support/skip-reporter.js';

export default defineConfig({
  test: {
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    reporters: ['default', new SkipReporter()],
    // The default leaves a core to the runner, which on two cores doubles the time.
    maxWorkers: '100%',
    // A process per file would spend more on starting and warming up than on most files' tests.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Built packages load as they do for users: through Node, with its export conditions.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
  },
});
