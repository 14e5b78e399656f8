// Where two features meet: copies, edits and names, over archives that mix methods, ciphers, hosts and spellings.
import { readFileSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import {
  copyEntry,
  measureLayout,
  readPrefix,
  split,
  ZipEditor,
  ZipReader,
  ZipWriter,
} from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { memory, memoryVolumes, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collect, noise, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { crossCheck, run } from '../../../test/support/tools.js';
import { allFacts, oddArchive, openOdd, PASSWORD } from './support/odd-archives.js';
import { plugins } from './support/plugins.js';
import { flipped, join, positionOf, rawZip } from './support/raw-zip.js';
import { contents, open, verdicts, warnings, written } from './support/reading.js';

const RUNS = Number(process.env.ZIPWRIGHT_CROSSINGS ?? 60);
const holds = (...parts) =>
  fc.assert(fc.asyncProperty(...parts), { seed: 13, numRuns: RUNS, endOnFailure: true });
const namesIn = (archive, filter?) => [...archive.entries(filter)].map(({ name }) => name);

describe("a copy has the source's content, or fails", () => {
  const treatment = fc.constantFrom(
    {},
    { encryption: false },
    { password: 'new' },
    { password: 'new', aesVersion: 1 },
    { password: 'new', encryption: 'zipcrypto' },
  );

  test('whatever the cipher, the destination and the damage', () =>
    holds(oddArchive, treatment, fc.boolean(), fc.option(fc.nat()), async (make, how, inVolumes, damage) => {
      const archive = await make();
      const truth = await allFacts(await openOdd(archive));
      const { size, directorySize } = (await openOdd(archive)).info;
      const bytes =
        damage === null
          ? archive.bytes
          : flipped(new Uint8Array(archive.bytes), damage % Math.max(size - directorySize - 200, 1));
      // Before a long comment, the damage can hit the directory.
      const source = await openOdd({ ...archive, bytes }).catch((error) => {
        expect(error.code).toBe('BAD_DIRECTORY');
      });
      for (const entry of source?.entries() ?? []) {
        const store = memoryVolumes('a.zip', new Map());
        const writer = await ZipWriter.create(inVolumes ? split(store, { size: 700 }) : store, plugins);
        const copying = copyEntry(writer, source, entry, { ...how, name: 'copy' }).then(() => writer.close());
        const read = async () => {
          await copying;
          const password = how.password ?? archive.options.password;
          const reader = await ZipReader.open(store, { ...plugins, password });
          return sha256(await reader.bytes(reader.entryAt(0)));
        };
        // A header that is longer than a volume is refused, and rightly so.
        const mayFail = ({ code, expected }) =>
          damage !== null ? code : inVolumes && code === 'UNSUPPORTED_OPERATION' && expected > 700;
        const content = await read().catch((error) => (mayFail(error) ? undefined : error));
        if (content !== undefined) expect(content).toBe(truth[entry.index].content);
      }
    }));

  test('when a wrong spelling of a ZipCrypto password passes its check', async () => {
    const files = Array.from({ length: 900 }, (_, index) => [`${index}`, `content ${index}`]);
    const typed = { password: Uint8Array.of(0x4d, 0x81, 0x6c, 0x6c), encryption: 'zipcrypto' };
    const source = await open(await written(files, typed), { password: PASSWORD });
    const store = memory();
    const writer = await ZipWriter.create(store, { ...plugins, encryption: false });
    for (const entry of source.entries()) await copyEntry(writer, source, entry);
    await writer.close();
    expect(await contents(open(store.bytes()))).toEqual(Object.fromEntries(files));
  });

  test('when no codec can check what is encrypted, the CRC stays', async () => {
    const bytes = rawZip([{ name: 'a', content: 'text', method: 8, crc: 1 }]);
    const store = memory();
    const writer = await ZipWriter.create(store, { ...plugins, password: 'p' });
    await copyEntry(writer, await open(bytes, { codecs: [] }), 'a');
    await writer.close();
    expect(await verdicts(open(store.bytes(), { password: 'p' }))).toEqual(['CRC_MISMATCH']);
  });

  test("a caller's own target gets the content, and a wrapper the stored bytes", async () => {
    const source = await open(await written([['a', 'text '.repeat(99), { mode: 0o600, method: 'bzip2' }]]));
    const seen = [];
    const add = async (name, input, { mode }) => void seen.push(name, mode, (await collect(input())).length);
    await copyEntry({ add }, source, 'a');
    expect(seen).toEqual(['a', 0o600, 495]);
    const editor = await ZipEditor.open(memory(), { commit: 'auto' });
    await copyEntry({ add: (name, input, options) => editor.add(`in/${name}`, input, options) }, source, 'a');
    expect(editor.find('in/a')).toMatchObject({ methodName: 'bzip2', mode: 0o600 });
  });
});

describe('an edit changes only what it names', () => {
  const mtime = new Date('2020-02-02T02:02:02Z');
  const edits = {
    remove: [(editor, name) => editor.remove(name), () => []],
    rename: [
      (editor, name) => editor.rename(name, 'new'),
      ({ central, local, ...rest }) => [{ ...rest, name: 'new' }],
    ],
    mode: [
      (editor, name) => editor.update(name, { mode: 0o600 }),
      ({ local, ...rest }) => [{ ...rest, mode: 0o600, hostSystem: 3 }],
    ],
    mtime: [
      (editor, name) => editor.update(name, { mtime }),
      ({ central, local, ...rest }) => [{ ...rest, mtime }],
    ],
    comment: [
      (editor, name) => editor.update(name, { comment: 'c' }),
      ({ central, ...rest }) => [{ ...rest, comment: 'c' }],
    ],
    replace: [(editor, name) => editor.add(name, 'new', { encryption: false }), () => [{ size: 3 }]],
  };
  const step = fc.tuple(
    fc.constantFrom(...Object.keys(edits)),
    fc.nat(),
    fc.constantFrom('rewrite', 'in-place'),
  );

  test('whatever the archive, the strategy and the storage', () => {
    const path = joinPath(scratch(), 'a.zip');
    return holds(
      oddArchive,
      fc.array(step, { minLength: 1, maxLength: 3 }),
      fc.nat(4),
      async (make, steps, where) => {
        const archive = await make();
        const original = await openOdd(archive);
        writeFileSync(path, archive.bytes);
        const store = where === 0 ? file(path) : memory(archive.bytes);
        for (const [kind, pick, strategy] of steps) {
          await using editor = await ZipEditor.open(store, { ...plugins, ...archive.options, strategy });
          const before = await allFacts(editor);
          const { name, type } = before[pick % before.length] ?? {};
          const isAlone = before.filter((other) => other.name === name || other.name === 'new').length === 1;
          if (type !== 'file' || !isAlone || name === 'new') continue;
          const [edit, outcome] = edits[kind];
          await edit(editor, name);
          await editor.commit();
          const expected = before.flatMap((facts) => (facts.name === name ? outcome(facts) : facts));
          expect(await allFacts(editor)).toMatchObject(expected);
          expect(editor.comment).toBe(original.comment);
          if (editor.count)
            expect(await collect(readPrefix(editor))).toEqual(await collect(readPrefix(original)));
          if (strategy === 'rewrite') expect((await measureLayout(editor)).deadSpace).toBe(0);
        }
      },
    );
  });

  test.for([
    ['remove', (editor) => editor.remove('inbox'), ['keep', 'inbox/2']],
    ['remove by glob', (editor) => editor.remove('inbox/*'), ['keep', 'inbox/2']],
    ['rename', (editor) => editor.rename('inbox', 'done'), ['done/1', 'keep', 'inbox/2']],
  ])("after a refresh, %s leaves a rival's new entry alone", async ([, change, expected]) => {
    const store = memory(await zipBytes({ 'inbox/1': '1', keep: 'k' }));
    const [ours, rival] = [await ZipEditor.open(store), await ZipEditor.open(store, { commit: 'auto' })];
    await change(ours);
    await rival.add('inbox/2', '2');
    await ours.refresh();
    await ours.commit();
    expect(namesIn(ours)).toEqual(expected);
  });

  test.for([
    ['padding', '', new Uint8Array(100)],
    ['padding after a stub', 'stub', new Uint8Array(100)],
    ['a signing block after a stub', 'stub', join(noise(99), 'APK Sig Block 42')],
    ['noise', '', noise(100)],
  ])('compact drops a dead first entry that is followed by %s', async ([, stub, gap]) => {
    const dead = rawZip([{ name: 'secret', content: 'SECRET', descriptor: 'signed' }]);
    const prefix = join(stub, dead.subarray(0, positionOf(dead, 'PK\x01\x02')), gap);
    const store = memory(rawZip([{ name: 'b', content: 'B' }], { prefix }));
    await (await ZipEditor.open(store)).compact();
    expect(store.bytes()).toEqual(rawZip([{ name: 'b', content: 'B' }], { prefix: stub }));
  });

  test('a whole archive in front is a prefix, and stays', async () => {
    const bytes = rawZip([{ name: 'b' }], { prefix: rawZip([{ name: 'a', content: 'A' }]) });
    const store = memory(bytes);
    await (await ZipEditor.open(store)).compact();
    expect(store.bytes()).toEqual(bytes);
  });

  test.for([false, true])(
    '7-Zip never lists a removed entry; the start was dead already: %s',
    async (wasDead) => {
      const path = joinPath(scratch(), 'a.zip');
      writeFileSync(
        path,
        rawZip([{ name: 'a', central: wasDead ? false : {} }, { name: 'b' }, { name: 'c' }]),
      );
      const { codes, onWarning } = warnings();
      await using editor = await ZipEditor.open(file(path), {
        strategy: 'in-place',
        commit: 'auto',
        onWarning,
      });
      await editor.remove(wasDead ? 'c' : 'a');
      const names = namesIn(await open(readFileSync(path)));
      crossCheck('7zz', () => expect(`${run('7zz', ['l', '-ba', path])}`.match(/\S+$/gm)).toEqual(names));
      expect(codes).toEqual(['REWRITTEN']);
    },
  );

  test.for([
    [{ password: 'right' }, []],
    [{ password: 'rihgt' }, ['MIXED_ENCRYPTION']],
    [{ password: 'right', encryption: 'zipcrypto' }, ['MIXED_ENCRYPTION']],
  ])('adding with %o to an encrypted archive warns of %o', async ([options, expected]) => {
    const { codes, onWarning } = warnings();
    const store = memory(
      await written(
        [
          ['plain', 'P', { encryption: false }],
          ['a', 'A'],
        ],
        { password: 'right' },
      ),
    );
    const editor = await ZipEditor.open(store, { ...plugins, ...options, onWarning, commit: 'auto' });
    await editor.add('b', 'B');
    expect(codes).toEqual(expected);
  });

  test.for(['rewrite', 'in-place'])(
    'an input that may fail leaves the old entry, by %s',
    async (strategy) => {
      const editor = await ZipEditor.open(memory(await zipBytes({ first: '1', a: 'old' })), { strategy });
      const failed = [];
      const options = { onError: ({ entry }) => failed.push(entry) };
      for (const name of ['a', 'b']) await editor.add(name, () => Promise.reject(new Error('gone')), options);
      await editor.commit();
      expect([await contents(editor), failed]).toEqual([{ first: '1', a: 'old' }, ['a', 'b']]);
    },
  );

  describe('a set of volumes', () => {
    const write = async (store, size) => {
      const writer = await ZipWriter.create(split(store, { size: 1000 }));
      await writer.add('x', noise(size));
      await writer.close();
    };

    test.for([
      ['app.zip', 'app.jar'],
      ['app.jar', 'app.zip'],
      ['db.1', 'db.2'],
    ])('%s survives %s', async ([first, second]) => {
      const files = new Map();
      await write(memoryVolumes(first, files), 3000);
      await expect(write(memoryVolumes(second, files), 3000)).rejects.toMatchObject({ code: 'CONFLICT' });
      await write(memoryVolumes(second, files), 10);
      expect(await verdicts(ZipReader.open(memoryVolumes(first, files)))).toEqual(['ok']);
    });

    test('replaces leftovers that no archive claims', async () => {
      const files = new Map();
      await write(memoryVolumes('a.zip', files), 5000);
      files.delete('a.zip');
      await write(memoryVolumes('a.zip', files), 1500);
      expect([...files.keys()].sort()).toEqual(['a.z01', 'a.zip']);
    });
  });
});

describe('names have one meaning', () => {
  test('find, filters, children and remove agree', () =>
    holds(oddArchive, async (make) => {
      const archive = await make();
      const reader = await openOdd(archive);
      const files = (folder) =>
        reader.children(folder).flatMap(({ name, type }) => (type === 'directory' ? files(name) : name));
      const all = [...new Set(namesIn(reader, ({ type }) => type !== 'directory'))];
      expect(files('').sort()).toEqual(all.sort());
      const folders = reader.children().flatMap(({ name, type }) => (type === 'directory' ? name : []));
      for (const name of [...all, ...folders]) {
        const chosen = namesIn(reader, name);
        const inside = chosen.filter((each) => !each.endsWith('/'));
        expect([...new Set(inside)].sort()).toEqual(
          folders.includes(name) ? files(name).sort() : [reader.find(name).name],
        );
        const editor = await ZipEditor.open(memory(archive.bytes), archive.options);
        await editor.remove(name);
        await editor.commit();
        expect(namesIn(editor)).toEqual(namesIn(reader).filter((each) => !chosen.includes(each)));
      }
    }));

  test('a name that ends in a slash is never a file', async () => {
    const editor = await ZipEditor.open(memory(await zipBytes({ build: 'x' })));
    expect([editor.find('build/'), namesIn(editor, 'build/')]).toEqual([undefined, []]);
    for (const change of [
      editor.remove('build/'),
      editor.rename('build/', 'b'),
      editor.update('build/', {}),
    ]) {
      await expect(change).rejects.toMatchObject({ code: 'ENTRY_NOT_FOUND' });
    }
  });

  test('a file cannot take the name of an implied folder, committed or pending', async () => {
    const editor = await ZipEditor.open(memory(await zipBytes({ 'a/b': 'x' })));
    await editor.add('c/d', 'y');
    for (const name of ['a', 'c'])
      await expect(editor.add(name, '')).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
  });

  test('an entry stands for itself alone', async () => {
    const twins = [{ name: 'd/' }, { name: 'd/a', content: '1' }, { name: 'd/a', content: '2' }];
    const editor = await ZipEditor.open(memory(rawZip(twins)), { commit: 'auto' });
    expect(await editor.remove([editor.entryAt(0), editor.entryAt(2)])).toBe(2);
    expect(await contents(editor)).toEqual({ 'd/a': '1' });
    expect(await editor.remove(({ size }) => size === 1)).toBe(1);
  });
});
