import { previewAdd } from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { compareWithGit } from '../support/git-trees.js';
import { plant, type Tree } from '../support/trees.js';

async function kept(tree: Tree, options = {}): Promise<string[]> {
  const found = await previewAdd('.', { cwd: plant(tree), gitignore: true, ...options });
  return found.map(({ name }) => name).filter((name) => name !== '.gitignore');
}

test('gitignore keeps what git keeps, for any bytes and in nested repositories', async (context) => {
  needTools(context, 'git');
  await compareWithGit(3, 30);
});

test('a UTF-16 file means nothing to git, which is worth a warning', async () => {
  const codes: string[] = [];
  const tree = { '.gitignore': Buffer.from('\ufeffkey\r\n', 'utf16le'), key: '' };
  expect(await kept(tree, { onWarning: ({ code }) => codes.push(code) })).toEqual(['key']);
  expect(codes).toEqual(['SKIPPED']);
});

test('a .gitignore that is a symlink is not followed', async () => {
  expect(await kept({ '.gitignore': '-> rules', rules: 'key', key: '' })).toEqual(['key', 'rules']);
});

test('ignoreCase holds for names and sets', async () => {
  const tree = { '.gitignore': '*.LOG\n[a-b]', 'x.log': '', A: '', C: '' };
  expect(await kept(tree, { ignoreCase: true })).toEqual(['C']);
});

test('many stars do not backtrack', async () => {
  const name = 'a'.repeat(200);
  expect(await kept({ '.gitignore': `${'*a'.repeat(40)}*[b]`, [name]: '' })).toEqual([name]);
});
