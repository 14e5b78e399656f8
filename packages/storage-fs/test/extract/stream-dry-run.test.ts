import { extractAll, previewExtract } from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { forge, openForward } from '../support/forged.js';
import { plant } from '../support/trees.js';

test.for([
  ['../../etc', 'UNSAFE_NAME'],
  ['/etc', 'UNSAFE_NAME'],
  ['two\nlines/../..', 'UNSAFE_NAME'],
  ['a\0b', 'UNSAFE_NAME'],
  ['', 'UNSAFE_NAME'],
  ['../file', undefined],
])('a dry run over a stream judges a symlink to %j as the real run does', async ([target, expected]) => {
  for (const deflated of [false, true]) {
    const bytes = forge([
      ['d/link', `-> ${target}`, { deflated }],
      ['file', 'x'.repeat(5000)],
    ]);
    for (const call of [previewExtract, extractAll]) {
      const { code } = await call(await openForward(bytes), plant({})).catch((error) => error);
      expect(code, call.name).toBe(expected);
    }
  }
});
