import { existsSync, linkSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { runSteps, type ZipWarning } from '@zipwright/core';
import { type ExtractOptions, extractAll, nameToPath } from '@zipwright/storage-fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Clashes } from '../../src/extract/clashes.js';
import { safeSegments } from '../../src/extract/names.js';
import { type Forged, forge, openSeekable, READERS } from '../support/forged.js';
import { plant, survey, type Tree } from '../support/trees.js';

const LARGE = 'x'.repeat(1_100_000);

/** A destination with enough scratch folder around it that no escape in these tests could leave that. */
function arena(inside: Tree = {}): { out: string; outside: string; expectUntouched(): void } {
  const root = plant({ 'a/b/c/d/outside/secret': 'secret', 'a/b/c/d/out/': '' });
  const out = plant(inside, join(root, 'a/b/c/d/out'));
  const expectUntouched = (): void => {
    const others = Object.entries(survey(root)).filter(([name]) => !name.startsWith('a/b/c/d/out/'));
    expect(others).toEqual([['a/b/c/d/outside/secret', 'secret']]);
  };
  return { out, outside: join(out, '../outside'), expectUntouched };
}

describe.each(READERS)('from $kind', ({ open }) => {
  const extract = async (entries: Forged[], out: string, options?: ExtractOptions) =>
    extractAll(await open(forge(entries)), out, options);

  test.each([
    '../x',
    'a/../../x',
    'a/../x',
    '..',
    '../',
    '..\\x',
    'a\\..\\..\\x',
    'C:/x',
    'c:\\x',
    '\\x',
    'a\0b',
    '.',
  ])('the name %j is refused', async (name) => {
    for (const host of [0, 3]) {
      const { out, expectUntouched } = arena();
      await expect(extract([[name, '', { host }]], out, { flatten: true })).rejects.toMatchObject({
        code: 'UNSAFE_NAME',
      });
      expect(survey(out)).toEqual({});
      expectUntouched();
    }
  });

  test('an absolute name or link target is refused, and so is a rename that escapes', async () => {
    const { out, outside, expectUntouched } = arena();
    const unsafe = { code: 'UNSAFE_NAME' };
    await expect(extract([[`${outside}/x`, 'x']], out)).rejects.toMatchObject(unsafe);
    await expect(extract([['link', `-> ${outside}`]], out)).rejects.toMatchObject(unsafe);
    await expect(extract([['x', 'x']], out, { rename: { x: '../x' } })).rejects.toMatchObject(unsafe);
    expectUntouched();
  });

  test('a rename rescues an unsafe name; harmless oddities are extracted', async () => {
    const { out } = arena();
    const entries: Forged[] = [
      ['/'],
      ['../x', 'x'],
      ['./a//b', 'b'],
      ['w\\z', 'z', { host: 0 }],
      ['..a', '.'],
    ];
    await extract(entries, out, { rename: { '../x': 'x' } });
    expect(survey(out)).toEqual({ x: 'x', 'a/b': 'b', 'w/z': 'z', '..a': '.' });
  });

  test.each<[string, Tree, Forged[]]>([
    ['straight out', {}, [['l', '-> ../outside']]],
    ['out from a folder', {}, [['d/l', '-> ../../outside']]],
    ['out and back in', {}, [['l', '-> ../out']]],
    [
      'through an earlier link',
      {},
      [
        ['d/up', '-> ..'],
        ['l', '-> d/up/..'],
      ],
    ],
    [
      'through a later link',
      {},
      [
        ['l', '-> here/..'],
        ['here', '-> .'],
      ],
    ],
    ['through a link on disk', { old: '-> ../outside' }, [['l', '-> old/new']]],
    [
      'through a later link to one on disk',
      { 'd/old': '-> ../../outside' },
      [
        ['l', '-> m/old'],
        ['m', '-> d'],
      ],
    ],
    ['with a NUL', {}, [['l', '-> a\0b']]],
    ['with no target', {}, [['l', '-> ']]],
    ['with a huge target', {}, [['l', `-> ${'a/'.repeat(3000)}`]]],
  ])('a symlink %s is refused', async (_, inside, entries) => {
    const { out, expectUntouched } = arena(inside);
    await expect(extract(entries, out)).rejects.toMatchObject({ code: 'UNSAFE_NAME' });
    expect(Object.keys(survey(out)).filter((name) => name.endsWith('l'))).toEqual([]);
    expectUntouched();
  });

  test('links that stay inside are made: chains, dangling ones and cycles too', async () => {
    const { out } = arena();
    const tree = {
      'd/a': '-> ../b',
      b: '-> d/../d/f',
      'd/f': 'f',
      gone: '-> no/where',
      x: '-> y',
      y: '-> x',
    };
    expect(await extract(Object.entries(tree), out)).toMatchObject({ files: 1, symlinks: 5 });
    expect(survey(out)).toEqual(tree);
  });

  test.each<[string, Tree, Forged[]]>([
    [
      'in the archive',
      {},
      [
        ['l', '-> ../outside'],
        ['l/secret', 'evil'],
      ],
    ],
    ['on disk', { l: '-> ../outside' }, [['l/secret', 'evil']]],
    ['on disk, by a folder entry', { l: '-> ../outside' }, [['l/', '', { mode: 0 }]]],
    ['on disk, by a link', { l: '-> ../outside' }, [['l/new', '-> x']]],
    [
      'of the same name',
      {},
      [
        ['l', '-> ../outside/secret'],
        ['l', 'evil'],
      ],
    ],
  ])('nothing is written through a symlink %s', async (_, inside, entries) => {
    const { out, expectUntouched } = arena(inside);
    await expect(extract(entries, out, { existing: 'overwrite', onError() {} })).rejects.toMatchObject({
      name: 'ZipError',
    });
    expectUntouched();
  });

  test('overwriting replaces a symlink or hard link, and leaves what it led to', async () => {
    const { out, outside, expectUntouched } = arena({
      small: '-> ../outside/secret',
      large: '-> ../outside/new',
    });
    linkSync(join(outside, 'secret'), join(out, 'hard'));
    const tree = { small: 'new', large: LARGE, hard: 'new' };
    await extract(Object.entries(tree), out, { existing: 'overwrite' });
    expect(survey(out)).toEqual(tree);
    expectUntouched();
  });

  test.each([
    ['1', '2'],
    [LARGE, '2'],
    ['1', LARGE],
  ])('duplicates never replace each other silently (%#)', async (first, second) => {
    const entries: Forged[] = [
      ['a', first],
      ['./a', second],
    ];
    for (const existing of ['error', 'overwrite'] as const) {
      const { out } = arena();
      await expect(extract(entries, out, { existing })).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
      expect(survey(out)).toEqual({ a: first });
    }
    for (const [action, a] of [
      ['skip', first],
      ['overwrite', second],
    ] as const) {
      const { out } = arena();
      const warnings: ZipWarning[] = [];
      await extract(entries, out, { existing: () => action, onWarning: (warning) => warnings.push(warning) });
      expect(survey(out)).toEqual({ a });
      expect(warnings).toMatchObject([{ code: 'SKIPPED' }]);
    }
  });

  test('a name too long for the disk, or too deep, fails that entry alone', async () => {
    const { out } = arena();
    const codes: string[] = [];
    const longest = 'n'.repeat(255);
    const entries: Forged[] = [
      [`${longest}n`, 'x'],
      [`${'d/'.repeat(256)}f`, 'x'],
      [longest, LARGE],
    ];
    await expect(extract(entries, out, { onError: ({ code }) => codes.push(code) })).rejects.toMatchObject({
      actual: 2,
    });
    expect(codes.sort()).toEqual(['IO_ERROR', 'LIMIT_EXCEEDED']);
    expect(readdirSync(out)).toEqual([longest]);
  });

  test.each([100, 2_000_000])(
    'the total size counts real bytes when sizes of %i lie unchecked',
    async (size) => {
      const { out } = arena();
      const entries = ['a', 'b', 'c'].map(
        (name): Forged => [name, new Uint8Array(size), { size: 1, deflated: true }],
      );
      const archive = await open(forge(entries), {
        checks: { size: false },
        limits: { totalSize: size * 2.5 },
      });
      await expect(extractAll(archive, out, { onError() {} })).rejects.toMatchObject({
        code: 'LIMIT_EXCEEDED',
        expected: size * 2.5,
      });
      expect(readdirSync(out)).toEqual(['a', 'b']);
    },
  );

  test('no mix of files, folders and links changes anything outside or leaves a link that leads there', async () => {
    const path = (...parts: string[]) =>
      fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 3 }).map((all) => all.join('/'));
    const content = fc.oneof(
      fc.constant('data'),
      path('a', 'b', 'old', '.', '..', '..').map((to) => `-> ${to}`),
    );
    const entries = fc.array(fc.tuple(path('a', 'b', 'a', 'b', 'old', '..'), content), { maxLength: 6 });
    const property = fc.asyncProperty(entries, async (forged) => {
      const { out, expectUntouched } = arena({ old: '-> ../outside' });
      await extract(forged, out, { existing: () => 'overwrite', onError() {} }).catch((error) =>
        expect(error.name).toBe('ZipError'),
      );
      expectUntouched();
      for (const name of Object.keys(survey(out))) {
        if (name === 'old' || !existsSync(join(out, name))) continue;
        expect(`${realpathSync.native(join(out, name))}/`).toContain(`${out}/`);
      }
    });
    await fc.assert(property, { seed: 5, numRuns: 100 });
  });
});

test('a bad name or too large a total is found before anything is written', async () => {
  const out = join(arena().out, 'new');
  const bytes = forge([
    ['a', '123'],
    ['b', '456'],
    ['../c', ''],
  ]);
  await expect(extractAll(await openSeekable(bytes), out)).rejects.toMatchObject({ code: 'UNSAFE_NAME' });
  const limited = await openSeekable(bytes, { limits: { totalSize: 5 } });
  await expect(extractAll(limited, out, { onError() {} })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    actual: 6,
  });
  expect(existsSync(out)).toBe(false);
  expect(await extractAll(limited, out, { filter: 'a' })).toMatchObject({ bytes: 3 });
});

test('two names for one file collide, as they do on a disk that folds case', async () => {
  const out = plant({ readme: 'first' });
  linkSync(join(out, 'readme'), join(out, 'alias'));
  const clashes = new Clashes();
  expect(await runSteps(clashes.occupantOf(join(out, 'alias')))).toBe('old');
  clashes.wrote(join(out, 'readme'));
  expect(await runSteps(clashes.occupantOf(join(out, 'alias')))).toBe('own');
});

test.each([
  'CON',
  'a/nul.txt',
  'aux .c',
  'COM1',
  'lpt²',
  'CONOUT$',
  'a:stream',
  'C:a',
  'a.',
  'a /b',
  '.. /a',
  'a?',
  'a\x01',
])('Windows alone refuses %j', (name) => {
  expect(() => safeSegments(name, true)).toThrow(expect.objectContaining({ code: 'UNSAFE_NAME' }));
  expect(safeSegments(name, false).join('/')).toBe(name);
});

test('Windows takes ordinary names, and splits at backslashes', () => {
  expect(safeSegments('console\\com10/.nul/null.txt 😀', true)).toEqual([
    'console',
    'com10',
    '.nul',
    'null.txt 😀',
  ]);
  expect(() => nameToPath('//server/share', 'out')).toThrow(expect.objectContaining({ code: 'UNSAFE_NAME' }));
});
