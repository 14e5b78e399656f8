// The options that choose entries, and those that give single entries their own, mean the same in every call.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import * as zip from '../dist/node.js';

const FILES = { 'a.js': '1', 'a.js.map': '2', 'lib/[id].js': '3', 'lib/i.js': '4', 'lib/deep/B.MD': '5' };
const ARCHIVE = await zip.zipBytes(FILES);

function tree(files = FILES) {
  const folder = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((item) => item.isFile());
  const paths = files.map((item) => join(item.parentPath ?? item.path, item.name));
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, 'utf8')]));
}

async function extracted(source, options) {
  const folder = scratch();
  await zip.unzipFile(source, folder, options);
  return contentsOf(folder);
}

async function zipped(folder, options) {
  const path = join(scratch(), 'a.zip');
  await zip.zipFolder(folder, path, options);
  return readFileSync(path);
}

const CALLS = {
  unzipBytes: async (options) => Object.keys(await zip.unzipBytes(ARCHIVE, options)),
  unzipFile: async (options) => Object.keys(await extracted(ARCHIVE, options)),
  zipFolder: async (options) => Object.keys(await zip.unzipBytes(await zipped(tree(), options))),
  diff: async (options) => (await zip.diff(tree(), scratch(), options)).map(({ name }) => name),
  async validate(options) {
    const names = [];
    for await (const { entry } of zip.validate(await zip.openZip(ARCHIVE), options)) names.push(entry.name);
    return names;
  },
};

describe.for(Object.entries(CALLS))('%s', ([, call]) => {
  test.for([
    [{ include: '*.js' }, ['a.js', 'lib/[id].js', 'lib/i.js'], []],
    [{ exclude: ['*.map', 'lib'] }, ['a.js'], []],
    [{ include: 'lib', exclude: '[id].js' }, ['lib/deep/B.MD', 'lib/i.js'], []],
    [
      { include: ['lib', '*.md', 'lib/*.js'], ignoreCase: true, exclude: '*.js' },
      ['lib/deep/B.MD'],
      undefined,
    ],
    [{ include: ['*.map', '*.png', 'x/y'], exclude: '.env' }, ['a.js.map'], ['*.png', 'x/y', '.env']],
    [{ filter: ['*.js', 'deep/B.MD'] }, ['a.js'], ['deep/B.MD']],
    [{ filter: /\.map$/ }, ['a.js.map'], []],
  ])('chooses by %o', async ([options, names, unmatched]) => {
    const told = [];
    const onWarning = ({ code, message }) => told.push(code === 'NO_MATCH' ? message.split("'")[1] : code);
    expect((await call({ ...options, onWarning })).sort()).toEqual(names);
    if (unmatched) expect(told).toEqual(unmatched);
  });
});

test('a stream tells what matched nothing too', async () => {
  const codes = [];
  const options = { include: ['a.js', 'z'], onWarning: ({ code }) => codes.push(code) };
  expect([await extracted(new Response(ARCHIVE), options), codes]).toEqual([{ 'a.js': '1' }, ['NO_MATCH']]);
});

describe('options of single entries', () => {
  const mtime = new Date('2020-01-02T03:04:06Z');
  const big = { 'bin/run': 'x'.repeat(900), 'data.bin': 'y'.repeat(900), 'old.txt': 'z'.repeat(900) };
  const entryOptions = {
    'bin/': { mode: 0o755 },
    '*.bin': { method: 'store', align: 64, mtime },
    'old.txt': { name: 'new.txt' },
  };

  test.for([
    ['zipBytes', () => zip.zipBytes(big, { entryOptions })],
    ['zipBytesSync', () => zip.zipBytesSync(big, { entryOptions })],
    ['zipFolder', () => zipped(tree(big), { entryOptions })],
    [
      'a function',
      () =>
        zipped(tree(big), {
          entryOptions: (name) =>
            ({ 'bin/run': entryOptions['bin/'], 'data.bin': entryOptions['*.bin'] })[name] ??
            entryOptions[name],
        }),
    ],
    [
      'triples',
      () => zip.zipBytes(Object.entries(big).map((row, at) => [...row, Object.values(entryOptions)[at]])),
    ],
    [
      'pairs in a record',
      () =>
        zip.zipBytes(
          Object.fromEntries(
            Object.entries(big).map(([name, text], at) => [name, [text, Object.values(entryOptions)[at]]]),
          ),
        ),
    ],
  ])('through %s', async ([, make]) => {
    const bytes = Buffer.from(await make());
    const reader = await zip.openZip(bytes);
    expect(reader.find('bin/run')).toMatchObject({ mode: 0o755, method: 8 });
    expect(reader.find('data.bin')).toMatchObject({ method: 0, mtime });
    expect(bytes.indexOf(big['data.bin']) % 64).toBe(0);
    expect([await reader.text('new.txt'), reader.find('old.txt')]).toEqual([big['old.txt'], undefined]);
  });

  test('a list of two chunks is still content', async () => {
    const files = await zip.unzipBytes(
      await zip.zipBytes({ a: ['x', 'y'], b: [Buffer.from('x'), Buffer.from('y')] }),
    );
    expect(Object.values(files).map((bytes) => `${Buffer.from(bytes)}`)).toEqual(['xy', 'xy']);
  });

  test('mode leaves folders alone, and an update with a fixed time still sees changes', async () => {
    const folder = tree();
    const options = { root: folder, mode: 0o600, mtime, delete: true };
    const editor = await zip.editZip(await zipped(folder, options));
    expect([editor.find('lib/').mode & 0o700, editor.find('a.js').mode, editor.find('lib/').mtime]).toEqual([
      0o700,
      0o600,
      mtime,
    ]);
    writeFileSync(join(folder, 'a.js'), '9');
    rmSync(join(folder, 'a.js.map'));
    const result = await zip.updatePath(editor, folder, { ...options, filter: '**/*.js' });
    expect(result).toMatchObject({ added: [], changed: ['a.js'], removed: [] });
  });

  test('a new mode alone keeps encryption and comment', async () => {
    const folder = tree({ run: 'x' });
    const options = { entryOptions: { run: { comment: 'note' } }, hostSystem: 0, password: 'p' };
    const editor = await zip.editZip(await zipped(folder, options));
    expect(await zip.updatePath(editor, folder, { root: folder })).toMatchObject({ unchanged: 1 });
    expect(await zip.updatePath(editor, folder, { root: folder, mode: 0o755 })).toMatchObject({
      changed: ['run'],
    });
    await editor.commit();
    expect(editor.find('run')).toMatchObject({ mode: 0o755, encryption: 'aes256', comment: 'note' });
  });

  test('a File keeps its date, in an editor too, unless another is given', async () => {
    const file = new File(['x'], 'a', { lastModified: +mtime });
    const editor = await zip.editZip(await zip.zipBytes({ a: file, b: [file, { mtime: new Date(1e12) }] }));
    await editor.add('c', file);
    await editor.commit();
    expect([...editor.entries()].map((entry) => +entry.mtime)).toEqual([+mtime, 1e12, +mtime]);
  });
});

describe('equal names are numbered on request', () => {
  const duplicateNames = 'number';
  const expected = { 'a.tar.gz': '1', 'a (2).tar.gz': '2', 'a (3).tar.gz': '3' };
  const scattered = { 'x/a.tar.gz': '1', 'y/a.tar.gz': '2', 'z/a.tar.gz': '3' };

  test('when writing', async () => {
    const rows = ['1', '2', '3'].map((text) => ['a.tar.gz', text]);
    await expect(zip.zipBytes(rows)).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
    expect(await extracted(await zip.zipBytes(rows, { duplicateNames }))).toEqual(expected);
    expect(await extracted(await zipped(tree(scattered), { flatten: true, duplicateNames }))).toEqual(
      expected,
    );
  });

  test('when extracting', async () => {
    const bytes = await zip.zipBytes(scattered);
    for (const source of [bytes, new Response(bytes)])
      expect(await extracted(source, { flatten: true, duplicateNames })).toEqual(expected);
  });
});

test('names that Windows forbids are replaced, and no two files merge', async () => {
  const files = {
    'a?.txt': '1',
    'a*.txt': '2',
    'A_.txt': '3',
    'Trip /p': '4',
    'Trip /q': '5',
    'Trip./p': '6',
    'nul.c': '7',
  };
  const bytes = await zip.zipBytes(files);
  const told = [];
  const options = { windowsNames: 'replace', onWarning: ({ entry }) => told.push(entry) };
  expect(await extracted(bytes, options)).toEqual({
    ...{ 'a_ (2).txt': '1', 'a_ (3).txt': '2', 'A_.txt': '3' },
    ...{ 'Trip_/p': '4', 'Trip_/q': '5', 'Trip_ (2)/p': '6', '_nul.c': '7' },
  });
  expect(told).toEqual(['a?.txt', 'a*.txt', 'Trip /p', 'Trip./p', 'nul.c']);
  expect(Object.values(await extracted(new Response(bytes), options)).sort()).toEqual(Object.values(files));
});

test('symlinks follow the names that are replaced', async () => {
  const link = (target) => [target, { type: 'symlink' }];
  const bytes = await zip.zipBytes({
    'dd:/a:c': '1',
    'dd:/a_c': '2',
    'dd:/A:c': '3',
    'dd:/l': link('../dd:/a:c'),
    m: link('dd:/a_c'),
  });
  for (const source of [bytes, new Response(bytes)]) {
    const folder = scratch();
    expect(await zip.unzipFile(source, folder, { windowsNames: 'replace' })).toMatchObject({ files: 3 });
    expect(['dd_/l', 'm'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(['1', '2']);
  }
});

test('a second update with the same options changes nothing', async () => {
  const root = tree({ run: '1', 'a.js': '2' });
  const entryOptions = { run: { externalAttributes: 0o100755 << 16 }, 'a.js': { name: 'a.mjs' } };
  const editor = await zip.editZip(await zipped(root, { entryOptions }));
  for (const filter of [undefined, '*.mjs']) {
    const result = await zip.updatePath(editor, root, { root, entryOptions, filter });
    expect(result).toMatchObject({ added: [], changed: [], removed: [] });
  }
});

test('zipBytes leaves out what is excluded', async () => {
  expect(
    Object.keys(await zip.unzipBytes(await zip.zipBytes({ '.env': 's', a: '' }, { exclude: '.env' }))),
  ).toEqual(['a']);
});

test('an exclusion that keeps an entry whose file is gone has matched', async () => {
  const [root, codes] = [tree({ a: '1' }), []];
  const editor = await zip.editZip(await zip.zipBytes({ 'old.log': '' }));
  const options = { root, delete: true, exclude: '*.log', onWarning: ({ code }) => codes.push(code) };
  expect([(await zip.updatePath(editor, root, options)).removed, codes]).toEqual([[], []]);
});

test('zipBytes takes a filter, and unzipBytes numbers equal names', async () => {
  const bytes = Buffer.from(
    await zip.zipBytes({ 'a.env': 's', 'x.txt': '1', 'y.txt': '2' }, { filter: '*.txt' }),
  );
  const twice = Buffer.from(bytes.toString('latin1').replaceAll('y.txt', 'x.txt'), 'latin1');
  expect(Object.keys(await zip.unzipBytes(twice, { duplicateNames: 'number' }))).toEqual([
    'x.txt',
    'x (2).txt',
  ]);
});

test('the globs of entryOptions match inside the added folder, as those of include do', async () => {
  const editor = await zip.editZip(zip.memory());
  const options = {
    cwd: tree({ 'p/bin/run': '' }),
    include: 'bin/*',
    entryOptions: { 'bin/*': { mode: 0o755 } },
  };
  await zip.addPath(editor, 'p', options);
  await editor.commit();
  expect(editor.find('p/bin/run').mode).toBe(0o755);
});

test('a stream numbers every case of a name that a replaced one has taken', async () => {
  const bytes = await zip.zipBytes({ 'qa:b': '1', qa_b: '2', QA_B: '3' });
  expect(Object.values(await extracted(new Response(bytes), { windowsNames: 'replace' })).sort()).toEqual([
    '1',
    '2',
    '3',
  ]);
});

test('logs/* spares the folder itself, on the way in and on the way out', async () => {
  const files = { 'logs/a': '1', 'logs/old/b': '2', keep: '3' };
  const [whole, spared, out] = [join(scratch(), 'a.zip'), join(scratch(), 'b.zip'), scratch()];
  await zip.zipFolder(tree(files), whole);
  await zip.zipFolder(tree(files), spared, { exclude: 'logs/*' });
  await zip.unzipFile(whole, out, { exclude: 'logs/*' });
  await using reader = await zip.openZip(spared);
  expect(Array.from(reader.entries(), ({ name }) => name)).toEqual(['keep', 'logs/']);
  expect(readdirSync(out, { recursive: true }).sort()).toEqual(['keep', 'logs']);
  for (const exclude of ['logs/**', '/logs', '*/old/', 'logs/old']) {
    const rest = scratch();
    await zip.unzipFile(whole, rest, { exclude });
    expect(readdirSync(rest, { recursive: true }), exclude).not.toContain('logs/old');
  }
});

test("an entry's own method wins over the call's level 0", async () => {
  const files = { packed: 'a'.repeat(999), stored: 'a'.repeat(999) };
  const options = { level: 0, entryOptions: { packed: { method: 'deflate' } } };
  const path = join(scratch(), 'a.zip');
  await zip.zipFolder(tree(files), path, options);
  for (const source of [path, await zip.zipBytes(files, options)]) {
    await using reader = await zip.openZip(source);
    expect(Array.from(reader.entries(), ({ method }) => method)).toEqual([8, 0]);
  }
});

test('an editor numbers equal names on request, but an update still replaces', async () => {
  const codes = [];
  const options = { duplicateNames: 'number', onWarning: ({ code }) => codes.push(code) };
  const editor = await zip.editZip(await zip.zipBytes({ 'a.txt': '1', 'b.txt': 'old' }), options);
  await editor.add('a.txt', '2');
  const folder = tree({ 'a.txt': '3' });
  await zip.addPath(editor, folder, { root: folder });
  expect(editor.pending().map(({ name }) => name)).toEqual(['a (2).txt', 'a (3).txt']);
  const newer = tree({ 'b.txt': 'newer' });
  await zip.updatePath(editor, newer, { ...options, root: newer });
  await editor.commit();
  expect(await extracted(editor.storage.bytes())).toEqual({
    'a.txt': '1',
    'a (2).txt': '2',
    'a (3).txt': '3',
    'b.txt': 'newer',
  });
  expect(codes).toEqual(['NAME_CHANGED', 'NAME_CHANGED']);
});

test('a File keeps its date when a function or a promise gives it', async () => {
  const file = new File(['x'], 'f', { lastModified: 1e12 });
  const inputs = { a: () => file, b: Promise.resolve(file), c: async () => file };
  const editor = await zip.editZip(await zip.zipBytes({}));
  for (const [name, input] of Object.entries(inputs)) await editor.add(name, input);
  await editor.commit();
  const timesOf = async (source) => Array.from((await zip.openZip(source)).entries(), ({ mtime }) => +mtime);
  expect(await timesOf(editor.storage)).toEqual([1e12, 1e12, 1e12]);
  expect(await timesOf(await zip.zipBytes(inputs))).toEqual([1e12, 1e12, 1e12]);
  expect(await timesOf(await zip.zipBytes({ a: [inputs.a, { mtime: new Date(2e12) }] }))).toEqual([2e12]);
});

test('what is left out or ignored is told', async () => {
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  expect(await extracted(ARCHIVE, { strip: 1, onWarning })).not.toHaveProperty('a.js');
  await zip.zipBytes(FILES, { filter: () => false, onWarning });
  expect(codes).toEqual(['SKIPPED', 'UNKNOWN_OPTION']);
  using warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  await zip.zipFolder(tree(), join(scratch(), 'a.zip'), { filter: 'nothing' });
  expect(warn).toHaveBeenCalledOnce();
});

test('an update that deletes refuses to rename, and warns when it changes the password', async () => {
  const codes = [];
  const options = { password: 'typo', onWarning: ({ code }) => codes.push(code) };
  const editor = await zip.editZip(await zip.zipBytes({ a: 'old' }, { password: 'right' }), options);
  const root = tree({ a: 'newer' });
  for (const entryOptions of [{ absent: { name: 'b' } }, () => ({ name: 'b' })])
    await expect(zip.updatePath(editor, root, { root, delete: true, entryOptions })).rejects.toThrow(
      TypeError,
    );
  await zip.updatePath(editor, root, { root });
  await editor.commit();
  expect(codes).toEqual(['MIXED_ENCRYPTION']);
});

test("a file that gets a folder's name is refused or numbered, also without folder entries", async () => {
  const root = tree({ file: '1', 'd/a': '2' });
  const options = { root, folderEntries: false, entryOptions: { file: { name: 'd' } } };
  await expect(zip.previewAdd(root, options)).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
  const names = (await zip.previewAdd(root, { ...options, duplicateNames: 'number' })).map(
    ({ name }) => name,
  );
  expect(names).toEqual(['d/a', 'd (2)']);
});

test('a mode or a time of another type is ignored with a warning', async () => {
  const messages = [];
  const options = { mode: 'production', mtime: 0, onWarning: ({ message }) => messages.push(message) };
  const reader = await zip.openZip(await zipped(tree({ a: '1' }), options));
  expect([reader.find('a').mode & 0o600, reader.find('a').mtime > 1e12]).toEqual([0o600, true]);
  expect(messages).toEqual([expect.stringContaining("'mode'"), expect.stringContaining("'mtime'")]);
});

test.for([{ exclude: '*.js' }, { include: '*.{map,MD}' }, { filter: /map|MD/ }])(
  'remove takes %j',
  async (options) => {
    for (const targets of ['**', () => true]) {
      const editor = await zip.editZip(ARCHIVE);
      expect(await editor.remove(targets, options)).toBe(2);
      await editor.commit();
      expect(Array.from(editor.entries(), ({ name }) => name)).toEqual(['a.js', 'lib/[id].js', 'lib/i.js']);
    }
  },
);

test("an entry's undefined cancels no password", async () => {
  const unset = { password: undefined };
  const writer = await zip.createZip();
  const root = tree({ a: '1' });
  await zip.addPath(writer, root, { root, password: 'p', entryOptions: () => unset });
  await writer.close();
  for (const source of [
    writer.storage,
    await zip.zipBytes({ a: ['1', unset] }, { entryOptions: { a: { password: 'p' } } }),
  ])
    expect((await zip.openZip(source)).find('a').encryption).toBe('aes256');
});

test('the second of two chunks is never taken for options', async () => {
  const seconds = [
    ['r'],
    new Set(['r']),
    () => 'r',
    new Blob(['r']),
    Readable.from(['r']),
    new Response('r').body,
  ];
  for (const second of seconds)
    await expect(zip.zipBytes({ a: ['head', second] })).rejects.toThrow('bytes or text');
});
