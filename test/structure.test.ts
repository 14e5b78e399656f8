import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from './support/scratch.js';

const SOUND = {
  'core/package.json': '{ "name": "@zipwright/core" }',
  'core/src/index.ts': "export { write } from './writer/write.js';",
  'core/src/writer/write.ts': "import '../format/header.js';\nimport type { E } from '../errors.js';",
  'core/src/format/header.ts': "// import 'node:fs';",
  'core/src/errors.ts': '',
  'codec/package.json': '{ "name": "@zipwright/codec", "dependencies": { "pako": "*" } }',
  'codec/src/index.ts':
    "import '@zipwright/core';\nimport 'pako/zlib';\nimport 'node:zlib';\nimport './a.js';",
  'codec/src/a.ts': '',
};

function check(changes: Record<string, string>): { status: number | null; faults: string[] } {
  const root = scratch();
  for (const [name, text] of Object.entries({ ...SOUND, ...changes })) {
    const path = join(root, 'packages', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  const script = join(import.meta.dirname, '../scripts/check-structure.mjs');
  const { status, stderr } = spawnSync(process.execPath, [script, root], { encoding: 'utf8' });
  return { status, faults: stderr.match(/^\w+: \w+/gm) ?? [] };
}

test('a sound structure passes', () => {
  expect(check({})).toEqual({ status: 0, faults: [] });
});

test.for([
  ['codec: cycle', 'codec/src/a.ts', "import type {\n  A,\n  B,\n} from './index.js';"],
  ['codec: cycle', 'codec/src/a.ts', "export type A = import('./index.js').B;"],
  ['core: boundary', 'core/src/errors.ts', "await import('node:fs');"],
  ['core: boundary', 'core/src/errors.ts', "export * from '@zipwright/codec';"],
  ['core: boundary', 'core/src/errors.ts', "import pako from 'pako';"],
  ['core: boundary', 'core/package.json', '{ "name": "@zipwright/core", "dependencies": { "pako": "*" } }'],
  ['codec: boundary', 'codec/src/a.ts', "import '@zipwright/core/dist/index.js';"],
  ['codec: boundary', 'codec/src/a.ts', "import '../../core/src/errors.js';"],
  ['codec: boundary', 'codec/src/a.ts', "import '@zipwright/storage-fs';"],
  ['codec: boundary', 'codec/src/a.ts', "import 'undeclared';"],
  ['core: layer', 'core/src/reader/read.ts', "import type { W } from '../writer/write.js';"],
  ['core: layer', 'core/src/limits.ts', "import './format/header.js';"],
  ['core: layer', 'core/src/unlisted/a.ts', ''],
])('%s is found in %s: %j', ([fault, name, text]) => {
  expect(check({ [name]: text })).toEqual({ status: 1, faults: [fault] });
});
