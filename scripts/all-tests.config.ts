import { defaultExclude, defineConfig } from 'vitest/config';
import suite from '../vitest.config.js';

// The quick and the long suites together, for a run on another version of Node.
export default defineConfig({ test: { ...suite.test, exclude: defaultExclude } });
