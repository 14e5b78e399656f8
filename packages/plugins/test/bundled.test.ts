import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipBytesSync } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { run } from '../../../test/support/tools.js';
import * as bundled from '../dist/bundled.js';
import * as late from '../dist/index.js';

const listed = ({ lateCodecs, lateCiphers, ...others }) => ({
  codecs: lateCodecs().map(({ name }) => name),
  ciphers: lateCiphers().map(({ schemes }) => [...schemes]),
  others,
});

test('a bundle gets the same plug-ins as a program that loads them late, in the same order', () => {
  expect(listed(bundled)).toEqual(listed(late));
});

test('the command, which a bundler builds too, still loads no plug-in to list an archive', () => {
  const archive = join(scratch(), 'a.zip');
  writeFileSync(archive, zipBytesSync({ a: 'A' }));
  const watcher = join(scratch(), 'watcher.cjs');
  writeFileSync(watcher, "process.on('exit', () => console.log(Object.keys(require.cache).join()));");
  const command = join(import.meta.dirname, '../../cli/dist/zipwright.js');
  const loaded = `${run(process.execPath, ['-r', watcher, command, 'list', archive])}`;
  expect(loaded).toContain('zipwright.js');
  expect(loaded).not.toMatch(/codec-|encryption/);
});
