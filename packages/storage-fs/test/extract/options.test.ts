import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type ExtractOptions, extractAll, nameToPath, previewExtract } from '@zipwright/storage-fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { folders } from '../support/crashes.js';
import { type Forged, forge, openForward, openSeekable, READERS } from '../support/forged.js';
import { warningLog } from '../support/patched-fs.js';
import { modeOf, plant, survey } from '../support/trees.js';

describe.each(READERS)('from $kind', ({ open }) => {
  const extract = async (entries: Forged[], out: string, options?: ExtractOptions) =>
    extractAll(await open(forge(entries)), out, options);

  test('too few threads are a RangeError, as in every other call', async () => {
    for (const threads of [0, -1, Number.NaN])
      await expect(extract([['a']], scratch(), { threads })).rejects.toThrow(RangeError);
  });

  test('absolute names lose their root with one warning, and ".." stays refused', async () => {
    const out = scratch();
    const { warnings, onWarning } = warningLog();
    const options = { absoluteNames: 'strip', onWarning } as const;
    await expect(extract([['/a']], out)).rejects.toThrow('Set absoluteNames');
    await extract(
      [['/'], ['C:/'], ['/a', '1'], ['C:/b', '2'], ['//host/c', '3'], ['/d:/\\e', '4']],
      out,
      options,
    );
    expect([survey(out), warnings]).toEqual([{ a: '1', b: '2', 'host/c': '3', e: '4' }, ['NAME_CHANGED /a']]);
    await expect(extract([['/../x']], out, options)).rejects.toMatchObject({ code: 'UNSAFE_NAME' });
    expect(nameToPath('/top/a', out, { absoluteNames: 'strip', strip: 1 })).toBe(join(out, 'a'));
  });

  test.each([
    ['any', { f: 'f', 'd/far': '-> /no/such/place', up: '-> ../x' }, []],
    ['text', { f: 'f', 'd/far': '/no/such/place', up: '../x' }, []],
    ['skip', { f: 'f' }, ['SKIPPED d/far', 'SKIPPED up']],
  ] as const)("symlinks: '%s'", async (symlinks, tree, expected) => {
    const out = scratch();
    const { warnings, onWarning } = warningLog();
    const entries: Forged[] = [
      ['d/far', '-> /no/such/place', { mode: 0o777 }],
      ['up', '-> ../x'],
      ['f', 'f'],
    ];
    await expect(extract(entries, scratch())).rejects.toThrow('Set symlinks');
    await extract(entries, out, { symlinks, onWarning });
    expect([survey(out), warnings]).toEqual([tree, expected]);
    if (symlinks === 'text') expect(modeOf(out, 'd/far') & 0o111).toBe(0);
  });

  test('a folder that was a symlink is written into only when that is allowed', async () => {
    const root = plant({ 'out/data': '-> ../disk', 'disk/': '' });
    const out = join(root, 'out');
    const entries: Forged[] = [['data/'], ['data/d/f', 'f'], ['data/d/l', '-> ../d/f']];
    await expect(extract(entries, out)).rejects.toThrow('Set followExistingSymlinks');
    const options = { followExistingSymlinks: true };
    await extract(entries, out, options);
    await expect(extract([['data/up', '-> ..']], out, options)).rejects.toMatchObject({
      code: 'UNSAFE_NAME',
    });
    expect(survey(root)).toEqual({ 'out/data': '-> ../disk', 'disk/d/f': 'f', 'disk/d/l': '-> ../d/f' });
  });

  test("with every permission, nothing is written through the archive's own links", async () => {
    const fresh = folders();
    const name = fc.array(fc.constantFrom('a', 'old', 'chain', 'gone'), { minLength: 1, maxLength: 2 });
    const content = fc.constantFrom('data', '-> ../outside', '-> OUTSIDE', '-> ../outside/secret');
    const property = fc.asyncProperty(fc.array(fc.tuple(name, content), { maxLength: 5 }), async (given) => {
      const links = { 'out/old': '-> ../disk', 'out/chain': '-> old', 'out/gone': '-> a' };
      const root = plant({ ...links, 'disk/': '', 'outside/secret': 'secret' }, fresh());
      const outside = join(root, 'outside');
      const entries = given.map(
        ([parts, text]): Forged => [parts.join('/'), text.replace('OUTSIDE', outside)],
      );
      const options = {
        symlinks: 'any',
        followExistingSymlinks: true,
        existing: () => 'overwrite',
        onError() {},
      };
      await extract(entries, join(root, 'out'), options as ExtractOptions).catch((error) =>
        expect(error.name).toBe('ZipError'),
      );
      expect(survey(outside)).toEqual({ secret: 'secret' });
    });
    await fc.assert(property, { seed: 7, numRuns: 80 });
  });

  test("a folder's owner can always enter it", async () => {
    const out = scratch();
    const modes = [0o644, 0o600, 0, 0o750];
    await extract(
      modes.map((mode): Forged => [`${mode}/`, '', { mode }]),
      out,
    );
    const permitted = modeOf(plant({ 'd/': '' }), 'd');
    expect(modes.map((mode) => modeOf(out, `${mode}`))).toEqual(
      [0o755, 0o700, 0o500, 0o750].map((mode) => mode & permitted),
    );
  });

  test("a broken file never takes a later entry's name, always finds one, and tells it", async () => {
    const out = scratch();
    const long = 'é'.repeat(127);
    const messages: string[] = [];
    const entries: Forged[] = [
      ['a', 'bad', { crc: 1 }],
      ['a.broken', 'sound'],
      [long, 'long', { crc: 1 }],
    ];
    const options = { keepBroken: true, onError() {}, onWarning: ({ message }) => messages.push(message) };
    await expect(extract(entries, out, options)).rejects.toMatchObject({ actual: 2 });
    expect(survey(out)).toEqual({
      'a.broken': 'sound',
      'a.2.broken': 'bad',
      [`${long.slice(3)}.broken`]: 'long',
    });
    expect(messages[0]).toContain(join(out, 'a.2.broken'));
  });

  test('an abort ends the wait for an answer about an existing file', async () => {
    const controller = new AbortController();
    const existing = (): Promise<never> => new Promise(() => setImmediate(() => controller.abort('bored')));
    await expect(extract([['a']], plant({ a: '' }), { existing, signal: controller.signal })).rejects.toBe(
      'bored',
    );
  });

  test('names are those of the central directory', async () => {
    const out = scratch();
    const entries: Forged[] = [
      ['caf_/', '', { unicodeName: 'café/' }],
      ['caf_/th_', 'tea', { unicodeName: 'café/thé' }],
      ['caf_/l', '-> thé', { unicodeName: 'café/l' }],
      ['dos\\a', 'a', { host: 0 }],
      ['unix\\b', 'b'],
    ];
    expect(await extract(entries, out)).toMatchObject({ files: 3, folders: 1, symlinks: 1 });
    expect(survey(out)).toEqual({ 'café/thé': 'tea', 'café/l': '-> thé', 'dos/a': 'a', 'unix\\b': 'b' });
  });

  test('a filter can ignore case', async () => {
    const out = scratch();
    await extract([['A.TXT'], ['b.md']], out, { filter: '*.txt', ignoreCase: true });
    expect(survey(out)).toEqual({ 'A.TXT': '' });
  });

  test('progress counts every entry', async () => {
    let last: unknown;
    const entries: Forged[] = [['d/'], ['d/f', 'f'], ['old', 'x'], ['l', '-> d']];
    await extract(entries, plant({ old: '' }), { existing: 'skip', onProgress: (step) => (last = step) });
    expect(last).toMatchObject({ entries: 4, totalEntries: open === openSeekable ? 4 : undefined });
  });

  test('a preview tells the actions and makes no folder', async () => {
    const out = join(scratch(), 'new');
    const previews = await previewExtract(
      await open(
        forge([
          ['top/f', 'ab'],
          ['top/l', '-> f'],
        ]),
      ),
      out,
      { strip: 1 },
    );
    expect(previews).toEqual([
      { name: 'top/f', path: join(out, 'f'), type: 'file', size: 2, action: 'create' },
      { name: 'top/l', path: join(out, 'l'), type: 'symlink', size: 1, action: 'create' },
    ]);
    expect(existsSync(out)).toBe(false);
  });
});

test('one huge declared size costs that entry alone under onError', async () => {
  const out = scratch();
  const archive = await openSeekable(
    forge([
      ['huge', 'x', { size: 4e9 }],
      ['b', 'b'],
    ]),
    { limits: { totalSize: 1e9 } },
  );
  await expect(extractAll(archive, out)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(readdirSync(out)).toEqual([]);
  await expect(extractAll(archive, out, { onError() {} })).rejects.toMatchObject({
    actual: 1,
    cause: { entry: 'huge' },
  });
  expect(survey(out)).toEqual({ b: 'b' });
});

test('a file, a pipe and a preview agree, over random archives, options and destinations', async () => {
  const fresh = folders();
  const folder = fc.constantFrom('', 'd/', 'd/e/', '/d/', './');
  const entry = fc.oneof(
    fc
      .tuple(
        folder,
        fc.constantFrom('f', 'g', 'old'),
        fc.constantFrom('', 'text', '-> f', '-> ../f'),
        fc.constantFrom(0o600, 0o755),
      )
      .map(([at, name, content, mode]): Forged => [at + name, content, { mode }]),
    // Some writers mark a folder by its mode alone.
    fc
      .tuple(fc.constantFrom('d', 'd/', 'd/e', 'd/e/'), fc.constantFrom(0o700, 0o644))
      .map(([name, mode]): Forged => [name, '', { mode, isFolder: true }]),
  );
  const choices = fc.record({
    symlinks: fc.constantFrom('safe', 'any', 'text'),
    existing: fc.constantFrom('error', 'skip', 'overwrite'),
    absoluteNames: fc.constantFrom('strip', 'strip', 'error'),
    strip: fc.constantFrom(0, 0, 1),
    flatten: fc.constantFrom(false, false, true),
  }) as fc.Arbitrary<ExtractOptions>;
  const entries = fc.uniqueArray(entry, {
    maxLength: 5,
    selector: ([name]) => name.replace(/\/$/, '').split('/').pop(),
  });
  let compared = 0;
  const property = fc.asyncProperty(entries, choices, async (forged, options) => {
    const bytes = forge(forged);
    const [fromFile, fromPipe] = [fresh({ old: 'old' }), fresh({ old: 'old' })];
    const code = (error): string => error.code;
    const preview = await previewExtract(await openSeekable(bytes), fromFile, options).catch(code);
    expect(survey(fromFile)).toEqual({ old: 'old' });
    const result = await extractAll(await openSeekable(bytes), fromFile, options).catch(code);
    const piped = await extractAll(await openForward(bytes), fromPipe, options).catch(code);
    if (typeof result === 'string') return void expect([preview, typeof piped]).toEqual([result, 'string']);
    const modes = (root: string) =>
      readdirSync(root, { recursive: true })
        .sort()
        .map((name) => modeOf(root, `${name}`));
    expect([piped, survey(fromPipe), modes(fromPipe)]).toEqual([result, survey(fromFile), modes(fromFile)]);
    const made = (preview as []).filter(({ type, action }) => type !== 'directory' && action !== 'skip');
    expect(made.length).toBe(result.files + result.symlinks);
    compared++;
  });
  await fc.assert(property, { seed: 11, numRuns: 150 });
  expect(compared).toBeGreaterThan(75);
});
