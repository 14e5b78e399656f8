import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  copyEntry,
  measureLayout,
  readLocalHeader,
  readPrefix,
  ZipEditor,
  ZipReader,
  ZipWriter,
} from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { memory, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import {
  LARGE,
  listing,
  localHeaderAt,
  opened,
  plugins,
  written,
} from '../../../../test/support/archives.js';
import { collect, inChunks, noise, prose, sha256 } from '../../../../test/support/data.js';
import { checkWithTools, pythonListings } from '../../../../test/support/outside.js';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import { rawZip } from '../support/raw-zip.js';

const failsWith = (promise, code) => expect(promise).rejects.toMatchObject({ name: 'ZipError', code });
const namesOf = (archive) => [...archive.entries()].map(({ name }) => name);
const sample = () => zipBytes({ 'a.txt': 'A', 'd/': '', 'd/b.txt': 'B', 'd/e/c.md': 'C', 'z.md': 'Z' });

describe.for(['rewrite', 'in-place'])('%s', (strategy) => {
  async function edit(bytes, options = {}) {
    const store = memory(bytes);
    return { store, editor: await ZipEditor.open(store, { ...plugins, strategy, ...options }) };
  }

  test('a predicate passes over entries that are gone, and follows those that are renamed', async () => {
    const { editor } = await edit(await sample());
    await editor.remove('d/');
    await editor.add('a.txt', 'new');
    await editor.rename('z.md', 'y.md');
    expect(await editor.remove(() => true)).toBe(1);
    await editor.refresh();
    await editor.commit();
    expect(namesOf(editor)).toEqual(['a.txt']);
  });

  test('progress knows the total of inputs that tell their length', async () => {
    const { editor } = await edit(undefined);
    const inputs = {
      'd/': undefined,
      text: 'é',
      bytes: noise(3),
      blob: new Blob(['four']),
      stream: ['fives'],
    };
    for (const [name, input] of Object.entries(inputs)) await editor.add(name, input);
    const onProgress = vi.fn();
    await editor.commit({ onProgress });
    expect(onProgress.mock.lastCall[0]).toMatchObject({ bytes: 14, totalBytes: 14 });
  });

  test('a new modification time leaves the other times as they were stored', async () => {
    const hex = (text) => Buffer.from(text, 'hex');
    const ntfs = (mtime) => `0a0020000000000001001800${mtime}${'11223344556677'.concat('01').repeat(2)}`;
    const { editor } = await edit(
      rawZip([
        {
          name: 'zip',
          extra: hex('555405000301000000'),
          local: { extra: hex('55540900030100000002000000') },
        },
        { name: '7z', extra: hex(ntfs('1122334455667701')) },
      ]),
    );
    for (const name of ['zip', '7z']) await editor.update(name, { mtime: new Date(9000) });
    await editor.commit();
    const dataOf = (fields) => fields.map(({ data }) => Buffer.from(data).toString('hex'));
    expect(dataOf(await editor.localExtraFields('zip'))).toEqual(['030900000002000000']);
    expect(dataOf(editor.find('7z').extraFields)).toEqual([ntfs('80ca9bdadeb19d01').slice(8)]);
    expect([...editor.entries()].map(({ mtime }) => +mtime)).toEqual([9000, 9000]);
  });

  test('renaming a folder keeps names whose code page was only guessed', async () => {
    const { editor, store } = await edit(
      rawZip([{ name: Buffer.from('old/\xd6\xd0\xce\xc4.txt', 'latin1') }]),
    );
    await editor.rename('old', 'new/place');
    await editor.commit();
    expect(namesOf(await ZipReader.open(store, { encoding: 'gbk' }))).toEqual(['new/place/中文.txt']);
  });

  test('a new access time leaves the DOS time of another zone as it is', async () => {
    const noon = new Uint8Array([0x55, 0x54, 5, 0, 1, 0x40, 0x72, 0x0c, 0x5e]);
    const { editor, store } = await edit(rawZip([{ name: 'a', dosTime: 0x50219ab0, extra: noon }]));
    const { mtime } = editor.find('a');
    await editor.update('a', { atime: new Date(0), mtime: null });
    await editor.commit();
    const { offset, ...entry } = editor.find('a').toJSON();
    expect(entry).toMatchObject({ mtime, atime: new Date(0) });
    expect(Buffer.from(store.bytes()).readUInt32LE(offset + 10)).toBe(0x50219ab0);
  });

  test('changes are pending until the commit, and can be rolled back', async () => {
    const { store, editor } = await edit(await sample());
    await editor.add('a.txt', 'new');
    await editor.rename('d', 'x');
    expect(editor.pending()).toEqual([
      { kind: 'add', name: 'a.txt' },
      { kind: 'rename', name: 'd', to: 'x' },
    ]);
    expect(await editor.text('a.txt')).toBe('A');
    await failsWith(editor.close(), 'PENDING_CHANGES');
    await editor.commit();
    expect([namesOf(editor), await editor.text('a.txt')]).toEqual([
      ['a.txt', 'x/', 'x/b.txt', 'x/e/c.md', 'z.md'],
      'new',
    ]);
    await editor.remove('x');
    await editor.rollback();
    await editor.commit();
    await editor.remove('z.md');
    await editor[Symbol.asyncDispose]();
    expect((await opened(store.bytes())).count).toBe(5);
  });

  test.for([
    ['a.txt', 1],
    ['d', 3],
    ['d/e/', 1],
    ['**/*.md', 2],
    [['a.txt', '*.txt'], 1],
  ])('remove %s', async ([target, count]) => {
    const { editor } = await edit(await sample(), { commit: 'auto' });
    expect([await editor.remove(target), editor.count]).toEqual([count, 5 - count]);
  });

  test('a refused change changes nothing', async () => {
    const { editor } = await edit(await sample());
    await failsWith(editor.add('a.txt', '', { replace: false }), 'DUPLICATE_NAME');
    await failsWith(editor.add('d', ''), 'DUPLICATE_NAME');
    await failsWith(editor.rename('a.txt', 'z.md'), 'DUPLICATE_NAME');
    await failsWith(editor.rename('a.txt', '../z'), 'UNSAFE_NAME');
    await failsWith(editor.remove(['a.txt', 'nope']), 'ENTRY_NOT_FOUND');
    await failsWith(editor.update('nope', {}), 'ENTRY_NOT_FOUND');
    await editor.setComment('x');
    await editor.commit();
    expect([editor.count, editor.comment]).toEqual([5, 'x']);
  });

  test('metadata changes, in both headers', async () => {
    const { store, editor } = await edit(await sample(), { commit: 'auto' });
    const mtime = new Date('2001-02-03T04:05:06Z');
    const field = { id: 0x1234, data: Uint8Array.of(9) };
    await editor.update('a.txt', { mode: 0o700, comment: 'né', extraFields: [field] });
    await editor.update('a.txt', { mtime, localExtraFields: [field] });
    const entry = editor.find('a.txt');
    expect(entry).toMatchObject({ index: 0, mode: 0o700, comment: 'né', mtime });
    expect(entry.extraFields).toContainEqual(field);
    expect(await editor.localExtraFields(entry)).toContainEqual(field);
    expect(localHeaderAt(store.bytes(), entry.offset).dosTime >>> 25).toBe(21);
  });

  test('a failed commit keeps archive and changes, and can be tried again', async () => {
    const before = await sample();
    const { store, editor } = await edit(before);
    const open = vi.fn().mockRejectedValueOnce(new Error('offline')).mockResolvedValue('later');
    await editor.add('once', inChunks(prose(LARGE), 99_999));
    await editor.add('lazy', open);
    expect(open).not.toHaveBeenCalled();
    await failsWith(editor.commit(), 'IO_ERROR');
    await expect(editor.commit({ signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
    expect([store.bytes(), editor.pending().length]).toEqual([before, 2]);
    await editor.commit();
    expect([await editor.text('lazy'), sha256(await editor.bytes('once'))]).toEqual([
      'later',
      sha256(prose(LARGE)),
    ]);
  });

  test('a rival gets a conflict, and lands after a refresh', async () => {
    const { store, editor } = await edit(undefined);
    const rival = await ZipEditor.open(store, { strategy });
    await Promise.all([editor.add('a', 'A'), rival.add('b', 'B'), editor.commit()]);
    await failsWith(rival.commit(), 'CONFLICT');
    await rival.refresh();
    await rival.commit();
    expect(namesOf(rival)).toEqual(['a', 'b']);
  });

  test('readers and streams keep their snapshot', async () => {
    const path = join(scratch(), 'a.zip');
    writeFileSync(path, await zipBytes({ a: noise(LARGE * 3), b: 'B' }));
    await using reader = await ZipReader.open(file(path));
    await using editor = await ZipEditor.open(file(path), { strategy, commit: 'auto' });
    const stream = editor.stream('a');
    const stale = editor.find('b');
    await copyEntry(editor, editor, 'b', { name: 'c' });
    await editor.add('a', 'new');
    for (const old of [await collect(stream), await reader.bytes('a')])
      expect(sha256(old)).toBe(sha256(noise(LARGE * 3)));
    expect([await editor.text(stale), await editor.text('c')]).toEqual(['B', 'B']);
  });

  test('what the editor does not understand survives byte for byte', async () => {
    const stub = Buffer.from('#!/bin/sh\nPK\x03\x04 is only text here\n'.repeat(3));
    const before = await written(
      async (writer) => {
        await writer.add('gone', inChunks(Buffer.from('secret '.repeat(200_000)), 99_999), { level: 0 });
        await writer.add('привет', prose(999), {
          extraFields: [{ id: 0xbeef, data: noise(9) }],
          descriptor: 'always',
        });
        await writer.add('locked', prose(999), {
          password: 'p',
          encryption: 'zipcrypto',
          descriptor: 'always',
        });
        await writer.add('ppmd', noise(99), { raw: { method: 98, crc32: 1, size: 500 } });
      },
      { prefix: stub, comment: 'kept', encoding: 'cp866', pipe: true },
    );
    const { store, editor } = await edit(before, { codecs: [], ciphers: [] });
    const kept = before.subarray(editor.entryAt(1).offset, Buffer.from(before).indexOf('PK\x01\x02'));
    await editor.remove('gone');
    await editor.commit();
    expect(await measureLayout(editor)).toEqual({
      prefixSize: stub.length,
      deadSpace: strategy === 'rewrite' ? 0 : editor.entryAt(0).offset - stub.length,
    });
    if (strategy === 'in-place') await editor.compact();
    const after = Buffer.from(store.bytes());
    expect([after.indexOf(kept), after.includes('secret'), editor.comment]).toEqual([
      stub.length,
      false,
      'kept',
    ]);
    expect([namesOf(editor), Buffer.from(await collect(readPrefix(editor)))]).toEqual([
      ['привет', 'locked', 'ppmd'],
      stub,
    ]);
    await editor.update('locked', { mtime: new Date(1e12) });
    await editor.rename('locked', 'renamed');
    await editor.commit();
    expect(await (await opened(store.bytes(), { password: 'p' })).bytes('renamed')).toEqual(prose(999));
  });

  test('alignment is kept', async () => {
    const path = join(scratch(), 'a.apk');
    writeFileSync(
      path,
      await zipBytes({ a: noise(7), b: noise(9), c: inChunks(noise(LARGE), 99_999) }, { align: 4096 }),
    );
    const expectAligned = async (isAligned) => {
      await using reader = await ZipReader.open(file(path));
      const starts = await Promise.all(
        Array.from(
          reader.entries(),
          async (entry) => entry.offset + (await readLocalHeader(reader, entry)).length,
        ),
      );
      expect(starts.every((start) => start % 4096 === 0)).toBe(isAligned);
      const check = () => run('zipalign', ['-c', '4096', path]);
      crossCheck('zipalign', isAligned ? check : () => expect(check).toThrow());
    };
    await expectAligned(true);
    await using editor = await ZipEditor.open(file(path), { strategy, commit: 'auto' });
    await editor.add('a', noise(5001), { align: 4096 });
    await editor.rename('b', 'longer');
    await editor.remove('a');
    await expectAligned(true);
    await editor.add('odd', 'x');
    await expectAligned(false);
  });

  test('random edits agree with a map and with outside tools', async () => {
    const folder = scratch();
    const name = fc.constantFrom('a', 'b', 'é', 'd/a', 'd/b', 'e/a');
    const step = fc.oneof(
      { weight: 3, arbitrary: fc.tuple(fc.constant('add'), name, fc.nat(3000)) },
      fc.tuple(fc.constant('remove'), name),
      fc.tuple(fc.constant('rename'), name, name),
      fc.tuple(fc.constant('update'), name),
      fc.tuple(fc.constantFrom('commit', 'commit', 'rollback', 'compact')),
    );
    const paths = [];
    const listings = [];
    const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 40 }), async (steps) => {
      const path = join(folder, `${paths.length}.zip`);
      await using editor = await ZipEditor.open(file(path), { ...plugins, strategy });
      let [committed, model] = [new Map(), new Map()];
      for (const [kind, first, second] of [...steps, ['add', 'last', 1], ['commit']]) {
        const content = model.get(first);
        if (kind === 'add') {
          await editor.add(first, prose(second, second), { descriptor: second % 2 ? 'always' : 'auto' });
          model.set(first, sha256(prose(second, second)));
        } else if (first === undefined) {
          await editor[kind]();
          committed = kind === 'rollback' ? committed : model;
          model = new Map(committed);
        } else {
          const rest = {
            remove: [],
            rename: [second, { replace: true }],
            update: [{ mtime: new Date(1e12) }],
          }[kind];
          const change = editor[kind](first, ...rest);
          await (content ? change : failsWith(change, 'ENTRY_NOT_FOUND'));
          if (content && kind !== 'update') model.delete(first);
          if (content && kind === 'rename') model.set(second, content);
        }
        expect(new Map(await listing(editor))).toEqual(committed);
      }
      paths.push(path);
      listings.push(await listing(editor));
      checkWithTools(path);
    });
    await fc.assert(property, { seed: 3, numRuns: 20 });
    crossCheck('python3', () => expect(pythonListings(...paths)).toEqual(listings));
  });
});

test('an in-place commit leaves the old entries where they lie', async () => {
  const before = await sample();
  const store = memory(before);
  const editor = await ZipEditor.open(store, { strategy: 'in-place', commit: 'auto' });
  const dataEnd = Buffer.from(before).indexOf('PK\x01\x02');
  await editor.rename('a.txt', 'quick', { directoryOnly: true });
  await editor.rename('z.md', 'agreeing');
  expect(store.bytes().subarray(0, dataEnd)).toEqual(before.subarray(0, dataEnd));
  const localName = (name) => localHeaderAt(store.bytes(), editor.find(name).offset).name;
  expect([localName('quick'), localName('agreeing')]).toEqual(['a.txt', 'agreeing']);
  const rewriteOnly = await ZipEditor.open(
    { ...store, canKeep: false },
    { strategy: 'in-place', commit: 'auto' },
  );
  await failsWith(rewriteOnly.remove('quick'), 'UNSUPPORTED_OPERATION');
});

test('an empty file becomes an archive, and another file is left alone', async () => {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, '');
  await using editor = await ZipEditor.open(file(path), { commit: 'auto', strategy: 'in-place' });
  await editor.add('a', 'A');
  expect(namesOf(await opened(readFileSync(path)))).toEqual(['a']);
  await failsWith(ZipEditor.open(memory(prose(99))), 'NOT_A_ZIP');
});

test('an editor that cannot reopen its commit says that it landed, and closes', async () => {
  const store = memory(await sample());
  const open = vi.fn().mockImplementationOnce(store.open).mockRejectedValue(new Error('offline'));
  const editor = await ZipEditor.open({ ...store, open }, { commit: 'auto' });
  await expect(editor.remove('d')).rejects.toThrow('landed');
  await expect(editor.remove('z.md')).rejects.toThrow(TypeError);
  expect((await opened(store.bytes())).count).toBe(2);
});

test('changing a ZipCrypto password needs the codec, since only the content proves the old one', async () => {
  const locked = await zipBytes({ a: prose(999) }, { ...plugins, password: 'p', encryption: 'zipcrypto' });
  const source = await opened(locked, { codecs: [], password: 'p' });
  await failsWith(
    written((writer) => copyEntry(writer, source, 'a', { password: 'q' })),
    'UNSUPPORTED_METHOD',
  );
});

test.for([
  ['remove', 'a.txt'],
  ['remove', 'z.md'],
  ['add', 'a.txt', 'new'],
  ['rename', 'a.txt', 'b.txt'],
  ['update', 'a.txt', { mode: 0o600 }],
])(
  'insisting on in place, %s %s warns exactly when 7-Zip would list dead entries',
  async ([change, ...args]) => {
    const path = join(scratch(), 'a.zip');
    writeFileSync(path, await sample());
    const codes = [];
    await using editor = await ZipEditor.open(file(path), {
      strategy: 'in-place',
      commit: 'auto',
      alwaysInPlace: true,
      onWarning: ({ code }) => codes.push(code),
    });
    const listed = () => run('7zz', ['l', '-ba', path]).toString().trim().split('\n').length;
    await editor[change](...args);
    const isStale = args[0] === 'a.txt' && !args[1]?.mode;
    expect(codes).toEqual(isStale ? ['STALE_FIRST_ENTRY'] : []);
    crossCheck('7zz', () => expect(listed() !== editor.count).toBe(isStale));
    await editor.compact();
    crossCheck('7zz', () => expect(listed()).toBe(editor.count));
  },
);

test('a rewrite from file to file, through reused buffers, keeps every byte', async () => {
  const path = join(scratch(), 'a.zip');
  const sizes = [LARGE * 40, 5, 131_000, 131_072, LARGE, 2 ** 20, 300_000, 9];
  const before = await zipBytes(
    Object.fromEntries(sizes.map((size, index) => [`f${index}`, noise(size, index)])),
  );
  writeFileSync(path, before);
  await using editor = await ZipEditor.open(file(path));
  await editor.compact();
  expect(sha256(readFileSync(path))).toBe(sha256(before));
  const writer = await ZipWriter.create(file(`${path}.copy`));
  for (const [index, source] of [memory(before), file(path)].entries()) {
    await using reader = await ZipReader.open(source);
    await copyEntry(writer, reader, `f${4 + index}`);
  }
  await writer.close();
  const copies = await listing(await opened(readFileSync(`${path}.copy`)));
  expect(copies).toEqual([4, 5].map((index) => [`f${index}`, sha256(noise(sizes[index], index))]));
});

describe('other spellings of a name', () => {
  const odd = (...names) =>
    ZipEditor.open(memory(rawZip(names.map((name) => ({ name })))), { commit: 'auto' });

  test.for(['./d/a', '/d/a', 'd\\a', 'd//a', 'd/./a'])(
    '%s is found, replaced and removed',
    async (stored) => {
      const editor = await odd(stored, 'z');
      expect(editor.find('d/a').name).toBe(stored);
      await failsWith(editor.add('d/a', '', { replace: false }), 'DUPLICATE_NAME');
      await editor.add(stored, 'new');
      expect([namesOf(editor), await editor.text(stored)]).toEqual([['d/a', 'z'], 'new']);
      expect(await (await odd(stored, 'd0')).remove('d')).toBe(1);
    },
  );

  test('two Unicode forms that the caller adds stay two entries', async () => {
    const editor = await ZipEditor.open(memory());
    await Promise.all([editor.add('\u00e9', ''), editor.add('e\u0301', ''), editor.commit()]);
    expect(editor.count).toBe(2);
  });

  test('a rename that would make names clash is refused', async () => {
    const editor = await odd('x', 'd/a', 'f/a', 'f//a');
    for (const [from, to] of [
      ['x', 'd'],
      ['d', 'x'],
      ['f', 'g'],
    ]) {
      await failsWith(editor.rename(from, to, { replace: true }), 'DUPLICATE_NAME');
    }
  });
});

test('a refresh does not take a removed name for a glob', async () => {
  const store = memory(await zipBytes({ 'a[1]': '', a1: '' }));
  const [first, second] = [await ZipEditor.open(store), await ZipEditor.open(store)];
  await Promise.all([first.remove('a[1]'), second.remove('a[1]'), first.commit()]);
  await failsWith(second.refresh(), 'ENTRY_NOT_FOUND');
});

test('an entry moves between editors, whichever commits first', async () => {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, await sample());
  await using from = await ZipEditor.open(file(path), { commit: 'auto' });
  const to = await ZipEditor.open(memory());
  await copyEntry(to, from, 'a.txt');
  await from.remove('a.txt');
  await from.remove('z.md');
  await to.commit();
  expect(await to.text('a.txt')).toBe('A');
});

test('a retry refuses a stream that the first try has read', async () => {
  const editor = await ZipEditor.open(memory());
  const stream = inChunks(prose(99), 9);
  await editor.add('a', () => stream);
  await editor.add('b', vi.fn().mockRejectedValueOnce(new Error('offline')).mockResolvedValue('B'));
  await failsWith(editor.commit(), 'IO_ERROR');
  await expect(editor.commit()).rejects.toThrow(TypeError);
});

test('a stalled stream holds up neither an abort nor disposal', async () => {
  const editor = await ZipEditor.open(memory());
  const adding = failsWith(editor.add('a', new ReadableStream()), 'CANCELLED');
  await expect(editor.commit({ signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  await editor[Symbol.asyncDispose]();
  await adding;
  await failsWith(editor.storage.open(), 'NOT_FOUND');
});

test('nothing can be put under a file', async () => {
  const editor = await ZipEditor.open(memory(await sample()));
  await failsWith(editor.add('a.txt/b', ''), 'DUPLICATE_NAME');
  await failsWith(editor.rename('z.md', 'a.txt/z'), 'DUPLICATE_NAME');
  await editor.rename('a.txt', 'a.txt/inner');
});

test.for(['', 'stub'])('an archive that is emptied in place is one to unzip (prefix %j)', async (prefix) => {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, await zipBytes({ a: 'A' }, { prefix }));
  await using editor = await ZipEditor.open(file(path), { strategy: 'in-place', commit: 'auto' });
  await editor.remove('a');
  crossCheck('unzip', () => expect(() => run('unzip', ['-l', path])).toThrow('zipfile is empty'));
  expect(await measureLayout(editor)).toEqual({ prefixSize: prefix.length, deadSpace: 0 });
});
