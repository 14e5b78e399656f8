// Random trees with random .gitignore files, in which git and `previewAdd` must choose the same files.
import fs from 'node:fs';
import { join } from 'node:path';
import { previewAdd } from '@zipwright/storage-fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { run } from '../../../../test/support/tools.js';

// All text here has one character for each byte.
const NAMES = [
  'a',
  'b',
  'B',
  'ab',
  'c.log',
  '[a]',
  'a ',
  '#',
  '!',
  '-',
  ']',
  '*',
  '1',
  'a\r',
  '\t',
  '\xc3\xa9',
  '\xe9',
];
const PIECES = [
  ...NAMES,
  ...'* * * / / ** /**/ ? ?? \\ \\/ \\* \\# \\! [ [a-c] [!a] [^b] []] [a-] [c-a] [\\]] [a/b] [\xc3\xe9] *.log \0 \r'.split(
    ' ',
  ),
  ...['[[:upper:]]', '[![:alpha:]1]', '[[:punct:][:blank:]]', '[[:nope:]]', '[[:a]', ' ', '\\ '],
];

const name = fc.constantFrom(...NAMES);
const line = fc
  .tuple(
    fc.constantFrom('', '', '', '!', '/', '!/', '**/', '\xef\xbb\xbf'),
    fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 3 }),
    fc.constantFrom('', '', '', '/', '/*', '/**'),
    fc.constantFrom('\n', '\n', '\r\n', ' \n', ''),
  )
  .map((parts) => parts.flat().join(''))
  // Releases of git may differ on two stars that follow other text, which its manual calls ordinary.
  .filter((text) => !/[^/]\*\*/.test(text));
const rules = fc.array(line, { minLength: 1, maxLength: 6 }).map((lines) => lines.join(''));
const folder = fc.record({
  path: fc.array(name, { maxLength: 2 }),
  rules,
  exclude: rules,
  files: fc.array(name, { minLength: 4, maxLength: 8 }),
});

const raw = (path: string): Buffer => Buffer.from(path, 'latin1');

export function git(cwd: string, ...args: string[]): string {
  const settings = ['user.name=a', 'user.email=a@example.com', 'core.excludesFile=', 'core.ignoreCase=false'];
  return run('git', [...settings.flatMap((setting) => ['-c', setting]), ...args], { cwd }).toString('latin1');
}

/** Git names a repository inside another as a folder, and is then asked again there. */
function keptByGit(cwd: string): string[] {
  return git(cwd, 'ls-files', '-oz', '--exclude-standard')
    .split('\0')
    .filter(Boolean)
    .flatMap((name) => (name.endsWith('/') ? keptByGit(join(cwd, name)).map((inner) => name + inner) : name));
}

export async function compareWithGit(seed: number, numRuns: number): Promise<void> {
  const [cwd, outside] = [scratch(), scratch()];
  git(cwd, 'init', '-q');
  git(outside, 'init', '-q');
  git(outside, 'commit', '-q', '--allow-empty', '-m', 'first');
  git(outside, 'worktree', 'add', '-q', join(cwd, 't0'));
  git(cwd, 'init', '-q', '--separate-git-dir', join(cwd, '.git/module'), 't1');
  git(cwd, 'init', '-q', 't2');
  fs.writeFileSync(join(cwd, 't1/.git'), 'gitdir: ../.git/module\n');
  // Neither of these is a repository.
  fs.mkdirSync(join(cwd, 't3/.git'), { recursive: true });
  fs.mkdirSync(join(cwd, 't4'));
  fs.writeFileSync(join(cwd, 't4/.git'), 'gitdir: ../lost\n');
  fs.writeFileSync(join(cwd, '.gitignore'), 'ab\n');
  const repositories = [`${outside}/.git`, `${cwd}/.git/module`, `${cwd}/t2/.git`];
  // One repository holds all the trees, so that git runs seldom.
  const trees = fc.sample(fc.array(folder, { minLength: 3, maxLength: 5 }), { seed, numRuns });
  for (const [index, tree] of trees.entries()) {
    const folders = tree.map(({ path }) => [cwd, `t${index}`, ...path].join('/'));
    for (const path of folders) fs.mkdirSync(raw(path), { recursive: true });
    for (const [at, { rules, exclude, files }] of tree.entries()) {
      fs.writeFileSync(raw(`${folders[at]}/.gitignore`), raw(rules));
      for (const path of [...files, 'secret'].map((file) => raw(`${folders[at]}/${file}`)))
        if (!fs.existsSync(path)) fs.writeFileSync(path, '');
      if (index < repositories.length)
        fs.writeFileSync(`${repositories[index]}/info/exclude`, raw(`secret\n${exclude}`));
    }
  }
  const kept = keptByGit(cwd).sort();
  for (const path of ['.', 't0', 't1', 't3', 't5']) {
    const found = await previewAdd(path, { cwd, gitignore: true, folderEntries: false, oddNames: 'store' });
    const names = found.map(({ name }) => Buffer.from(name).toString('latin1').replaceAll('%E9', '\xe9'));
    expect(names.sort(), `seed ${seed}`).toEqual(
      kept.filter((name) => path === '.' || name.startsWith(`${path}/`)),
    );
  }
}
