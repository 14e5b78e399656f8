import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { file } from '@zipwright/storage-fs';
import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../test/support/tools.js';
import { createArchive, entriesOf } from './support/archives.js';
import { inNamespace } from './support/namespaces.js';
import { plant } from './support/trees.js';

beforeEach((context) => needTools(context, 'bindfs'));

const TWO_VIEWS = 'bindfs real one; bindfs real two\n';

test('a client of a share notices the commit of another, although its view is cached', (context) => {
  const cwd = plant({ 'real/': '', 'one/': '', 'two/': '' });
  inNamespace(context, cwd, `${TWO_VIEWS} job turns`);
  expect(readdirSync(join(cwd, 'real'))).toEqual(['a.zip']);
});

test.for(['rewrite', 'in-place'])('clients that race by %s lose no commit', async (strategy, context) => {
  const cwd = plant({ 'real/': '', 'one/': '', 'two/': '' });
  await createArchive(file(join(cwd, 'real/a.zip')), { first: '1' });
  const client = (view: string) => `job race ${view} ${strategy} & ${view}=$!\n`;
  const output = inNamespace(
    context,
    cwd,
    `${TWO_VIEWS}${client('one')}${client('two')} wait $one; wait $two`,
  );
  const landed = output.trim().split('\n');
  expect(landed).toHaveLength(20);
  expect(Object.keys(await entriesOf(file(join(cwd, 'real/a.zip')))).sort()).toEqual(
    [...landed, 'first'].sort(),
  );
});

test('a mounted file cannot be rewritten, says so, and is edited in place', async (context) => {
  const cwd = plant({ 'box/a.zip': '' });
  await createArchive(file(join(cwd, 'host.zip')), { first: '1' });
  const output = inNamespace(context, cwd, 'mount --bind host.zip box/a.zip; job mounted');
  expect(output).toMatch(/^IO_ERROR .* mounted file.*'in-place'/);
  expect(await entriesOf(file(join(cwd, 'host.zip')))).toEqual({ first: '1', 'in-place': 'x' });
  expect(readdirSync(join(cwd, 'box'))).toEqual(['a.zip']);
});
