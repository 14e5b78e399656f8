import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Built packages load as they do for users: through Node, with its export conditions.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
  },
});
