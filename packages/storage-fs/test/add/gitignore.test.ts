import { existsSync } from 'node:fs';
import { previewAdd } from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { compareWithGit } from '../support/git-trees.js';
import { patchFs, warningLog } from '../support/patched-fs.js';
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

test('a .git that may not be read, in or above the tree, costs a warning and no .gitignore', async () => {
  const cwd = plant({
    '.git/HEAD': 'x',
    '.gitignore': 'key',
    's/in/deep/.git/HEAD': 'x',
    's/in/deep/key': '',
    's/in/a': '',
  });
  patchFs(['statSync'], (real, path, ...rest) => {
    if (!`${path}`.includes('/.git/') || !existsSync(path)) return real(path, ...rest);
    throw Object.assign(new Error('EACCES'), { code: 'EACCES', syscall: 'stat' });
  });
  const { warnings, onWarning } = warningLog();
  const found = await previewAdd('in', { cwd: `${cwd}/s`, gitignore: true, onWarning });
  expect(found.map(({ name }) => name)).toEqual(['in/', 'in/a', 'in/deep/']);
  expect(warnings).toEqual(['SKIPPED', 'SKIPPED']);
});

test('a named folder inside an ignored one is added, less what patterns match in it', async () => {
  const cwd = plant({ '.gitignore': 'build/\n*.o', 'build/sub/a': '', 'build/sub/b.o': '' });
  const found = await previewAdd('build/sub', { cwd, gitignore: true });
  expect(found.map(({ name }) => name)).toEqual(['build/sub/', 'build/sub/a']);
});
