import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { copyEntry, type Storage, spanned, split, ZipReader, ZipWriter } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { memory, memoryVolumes, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  LARGE,
  listing,
  localHeaderAt,
  opened,
  plugins,
  written,
} from '../../../../test/support/archives.js';
import { inChunks, noise, prose, sha256 } from '../../../../test/support/data.js';
import { checkWithTools } from '../../../../test/support/outside.js';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, needTools, run } from '../../../../test/support/tools.js';

const failsWith = (promise, code, text = '') =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
const small = Object.fromEntries(
  Array.from({ length: 12 }, (_, index) => [`file${index}`, noise(index * 61, index)]),
);
const hashes = (contents) => Object.entries(contents).map(([name, content]) => [name, sha256(content)]);

async function write(storage, contents, options = {}) {
  await using writer = await ZipWriter.create(storage, { ...plugins, reproducible: true, ...options });
  for (const [name, content] of Object.entries(contents)) await writer.add(name, inChunks(content, 99_999));
  await writer.close();
}

async function read(storage, options = {}) {
  await using reader = await ZipReader.open(storage, { ...plugins, strict: true, ...options });
  return await listing(reader);
}

function inMemory() {
  const files = new Map();
  return { files, store: memoryVolumes('a.zip', files) };
}

test('a boundary may fall anywhere, and never cuts a header of a standard set', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 160, max: 900 }),
      fc.constantFrom('zip', 'binary'),
      fc.constantFrom(
        {},
        { zip64: 'always' },
        { descriptor: 'always' },
        { password: 'p', encryption: 'zipcrypto' },
      ),
      async (size, style, options) => {
        const { files, store } = inMemory();
        await write(split(store, { size, style }), small, options);
        expect(await read(store, options)).toEqual(hashes(small));
        expect(Math.max(...[...files.values()].map(({ length }) => length))).toBeLessThanOrEqual(size);
        if (style === 'binary') return;
        const volumes = [...files.keys()].sort().map((name) => Buffer.from(files.get(name)));
        for (const { volume, offset, name } of (await ZipReader.open(store)).entries()) {
          const local = localHeaderAt(volumes[volume], offset);
          expect([local.name, local.dataStart <= volumes[volume].length]).toEqual([name, true]);
        }
        let records = 0;
        for (const volume of volumes) {
          for (
            let at = volume.indexOf('PK\x01\x02');
            at >= 0;
            at = volume.indexOf('PK\x01\x02', at + 1), records++
          ) {
            expect(at + 46 + volume.readUInt16LE(at + 28) + volume.readUInt16LE(at + 30)).toBeLessThanOrEqual(
              volume.length,
            );
          }
        }
        expect(records).toBe(12);
      },
    ),
    { seed: 6, numRuns: 200 },
  ));

describe('outside tools', () => {
  const contents = { 'a.txt': prose(LARGE), 'b.bin': noise(300_000), 'c.txt': prose(99) };

  test.for([{}, { zip64: 'always' }, { password: 'p' }, { password: 'p', encryption: 'zipcrypto' }])(
    'read our sets: %j',
    async (options) => {
      const cwd = scratch();
      await write(split(file(join(cwd, 'a.zip')), { size: 65_536 }), contents, options);
      await write(split(file(join(cwd, 'b.zip')), { size: 65_536, style: 'binary' }), contents, options);
      for (const name of ['a.zip', 'b.zip.001']) {
        expect(await read(file(join(cwd, name)), { password: 'p' })).toEqual(hashes(contents));
        crossCheck('7zz', () =>
          expect(sha256(run('7zz', ['x', '-so', '-pp', name], { cwd }))).toBe(
            sha256(Buffer.concat(Object.values(contents))),
          ),
        );
      }
    },
  );

  // Debian's zip damages its own sets too when it joins an entry that spans three volumes.
  test.for([{}, { zip64: 'always' }, { password: 'p', encryption: 'zipcrypto' }])(
    'zip joins our set: %j',
    async (options, context) => {
      needTools(context, 'zip', 'unzip');
      const cwd = scratch();
      const parts = { a: noise(40_000), b: noise(40_000, 2), c: noise(20_000, 3) };
      await write(split(file(join(cwd, 'a.zip')), { size: 65_536 }), parts, options);
      run('zip', ['-s', '0', 'a.zip', '--out', 'joined.zip'], { cwd });
      expect(sha256(run('unzip', ['-P', 'p', '-p', 'joined.zip'], { cwd }))).toBe(
        sha256(Buffer.concat(Object.values(parts))),
      );
    },
  );

  test.for([
    ['zip', ['-q', '-s', '64k'], 'a.zip'],
    ['zip', ['-q', '-s', '64k', '-fz', '-P', 'p'], 'a.zip'],
    ['7zz', ['a', '-v64k', '-mx1'], 'a.zip.001'],
    ['7zz', ['a', '-v64k', '-mx1', '-pp', '-mem=AES256'], 'a.zip'],
  ])('we read the sets of %s %j', async ([tool, flags, name], context) => {
    needTools(context, tool);
    const cwd = scratch();
    for (const [name, content] of Object.entries(contents)) writeFileSync(join(cwd, name), content);
    run(tool, [...flags, 'a.zip', ...Object.keys(contents)], { cwd });
    expect(await read(file(join(cwd, name)), { password: 'p' })).toEqual(hashes(contents));
  });

  test('a set is joined and split again without recompressing', async () => {
    const { store } = inMemory();
    await write(split(store, { size: 1000 }), small, { descriptor: 'always' });
    const source = await ZipReader.open(store);
    const copyAll = (writer) =>
      Promise.all([...source.entries()].map((entry) => copyEntry(writer, source, entry)));
    const path = join(scratch(), 'joined.zip');
    writeFileSync(path, await written(copyAll));
    checkWithTools(path);
    const writer = await ZipWriter.create(split(store, { size: 300 }));
    const again = await opened(readFileSync(path));
    for (const entry of again.entries()) await copyEntry(writer, again, entry);
    await writer.close();
    expect(await read(store)).toEqual(hashes(small));
  });
});

describe.for(['zip', 'binary'])('%s sets', (style) => {
  const second = style === 'zip' ? 'a.z02' : 'a.zip.002';

  test('one that fits a volume is an ordinary archive', async () => {
    const { files, store } = inMemory();
    const plain = memory();
    await write(split(store, { size: 99_999, style }), small, { align: 64 });
    await write(plain, small, { align: 64 });
    expect([...files]).toEqual([['a.zip', plain.bytes()]]);
  });

  test('replacing leaves no stale volume, and failing leaves the old set', async () => {
    const { files, store } = inMemory();
    await write(split(store, { size: 300, style: style === 'zip' ? 'binary' : 'zip' }), small);
    await write(split(store, { size: 300, style }), small);
    await write(split(store, { size: 2000, style }), small);
    const before = new Map(files);
    expect([files.size, (await ZipReader.open(store)).info.volumes]).toEqual([3, 3]);
    await expect(
      write(split(store, { size: 300, style }), { ...small, '../bad': noise(1) }),
    ).rejects.toThrow();
    await failsWith(write(split(store, { size: 300, style }), small, { replace: false }), 'CONFLICT');
    await failsWith(write(store, small, { replace: false }), 'CONFLICT');
    expect(files).toEqual(before);
    await write(store, small);
    expect([...files.keys()]).toEqual(['a.zip']);
  });

  test('a missing or wrong volume is named', async () => {
    const { files, store } = inMemory();
    await write(split(store, { size: 1000, style }), small);

    files.set(second, noise(files.get(second).length));
    await expect(read(store)).rejects.toThrow(second);
    const reader = await ZipReader.open(store);
    files.set(second, noise(5));
    await failsWith(listing(reader), 'WRONG_VOLUME', second);
    files.delete(second);
    await failsWith(read(store), 'MISSING_VOLUME', second);
  });

  test('names can be chosen', async () => {
    const { files, store } = inMemory();
    const volumeName = (volume, name) => `${name}.part${volume}`;
    await write(split(store, { size: 2000, style, volumeName }), small);
    expect([files.has('a.zip.part1'), await read(store, { volumeName })]).toEqual([true, hashes(small)]);
  });
});

test('thousands of volumes need few file handles', async (context) => {
  needTools(context, 'sh');
  const folder = scratch();
  const script = `
    import { split, ZipReader, ZipWriter } from '@zipwright/core';
    import { file } from '@zipwright/storage-fs';
    const writer = await ZipWriter.create(split(file(process.argv[1]), { size: 200 }));
    await writer.add('a', new Uint8Array(400_000));
    await writer.close();
    console.log((await (await ZipReader.open(file(process.argv[1]))).bytes('a')).length);`;
  const command = 'ulimit -n 64; exec "$0" --input-type=module -e "$1" "$2"';
  const output = run('sh', ['-c', command, process.execPath, script, join(folder, 'a.zip')], {
    cwd: import.meta.dirname,
  });
  expect([Number(output), statSync(join(folder, 'a.z1999')).size]).toEqual([400_000, 200]);
  expect(readdirSync(folder).length).toBeLessThan(2010);
});

test('wrong disk numbers can be ignored', async () => {
  const bytes = Buffer.from(await zipBytes(small));
  bytes.writeUInt32LE(0x00010001, bytes.length - 18);
  await failsWith(opened(bytes), 'MISSING_VOLUME');
  expect(await listing(await opened(bytes, { ignoreDiskNumbers: true }))).toEqual(hashes(small));
});

describe('spanned sets', () => {
  function drive(swaps = true) {
    const media = [];
    const requests = [];
    let current: Storage;
    const storage = { open: () => current.open(), begin: (options) => current.begin(options) };
    const onVolume = ({ volume, needed }) => {
      requests.push(volume);
      const index = volume === 'last' ? media.length - 1 : volume;
      media[index] ??= memory();
      if (swaps || !current) current = media[index];
      // The first medium offered for volume 1 is too full.
      return volume === 1 && requests.length === 2 ? needed - 1 : 1000 + index;
    };
    return { media, requests, storage, onVolume };
  }

  test('are written and read one medium at a time', async () => {
    const { media, requests, storage, onVolume } = drive();
    await write(spanned(storage, { onVolume }), small);
    expect(requests.splice(0)).toEqual([0, 1, 1, 2, 3, 4, 5]);
    expect(await read(spanned(storage, { onVolume }))).toEqual(hashes(small));
    expect(requests[0]).toBe('last');
    const files = new Map(
      media.map((medium, index) => [index < 5 ? `a.z0${index + 1}` : 'a.zip', medium.bytes()]),
    );
    expect(await read(memoryVolumes('a.zip', files))).toEqual(hashes(small));
    const lazy = ({ volume }) => volume !== 'last' || onVolume({ volume });
    await failsWith(read(spanned(storage, { onVolume: lazy })), 'WRONG_VOLUME');
  });

  test('a medium that was not swapped is not overwritten', async () => {
    const { storage, onVolume } = drive(false);
    await failsWith(write(spanned(storage, { onVolume }), small), 'WRONG_VOLUME');
  });

  test('can be cancelled', () =>
    failsWith(
      write(spanned(memory(), { size: 999, onVolume: ({ volume }) => volume === 0 }), small),
      'CANCELLED',
    ));
});
