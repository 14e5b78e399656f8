import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { run } from '../../../test/support/tools.js';

const root = join(import.meta.dirname, '../../..');
const guide = readFileSync(join(root, 'docs/plugins.md'), 'utf8');
const blocks = Array.from(guide.matchAll(/^```ts.*\n([\s\S]*?)^```/gm), ([, code]) => code);

test.for([
  { plugin: 'codec', example: blocks[0], suite: blocks[1], prints: '6000' },
  { plugin: 'storage', example: blocks[3], suite: blocks[4], prints: 'A B' },
])(
  "the guide's $plugin is short, works, and passes its suite under node:test",
  ({ example, suite, prints }) => {
    expect(example.trimEnd().split('\n').length).toBeLessThan(50);
    const { code } = transformSync(example + suite, { loader: 'ts' });
    const flags = ['--input-type=module', '--test-reporter=tap'];
    const output = run(process.execPath, flags, { cwd: root, input: code }).toString();
    expect(output.split('\n')).toContain(prints);
    expect(output).toMatch(/^# pass [1-9]\d\n# fail 0$/m);
  },
);
