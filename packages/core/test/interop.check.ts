import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LARGE, listing, opened, written } from '../../../test/support/archives.js';
import { inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { checkWithTools, java, javaListings, pythonListings } from '../../../test/support/outside.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';

const contents = {
  'empty.txt': new Uint8Array(),
  'héllo 世界.txt': prose(5000),
  'noise.bin': noise(70_000),
  'large.txt': prose(LARGE),
  'large.bin': noise(LARGE),
};
const expected = Object.entries(contents).map(([name, content]) => [name, sha256(content)]);

test('outside tools accept what we write', async (context) => {
  needTools(context, 'unzip', '7zz', 'bsdtar', 'python3', 'java');
  const folder = scratch();
  const paths = [];
  const variants = [
    {},
    { level: 0 },
    { zip64: 'always' },
    { descriptor: 'always' },
    { align: 4096, timestamps: 'ntfs' },
  ];
  for (const options of variants) {
    for (const pipe of [false, true]) {
      for (const streams of [false, true]) {
        const fill = async (writer) => {
          await writer.add('folder/');
          for (const [name, content] of Object.entries(contents)) {
            await writer.add(name, streams ? inChunks(content, 99_999) : content);
          }
        };
        const path = join(folder, `${paths.length}${options.zip64 && pipe ? 'zip64-piped' : ''}.zip`);
        writeFileSync(path, await written(fill, { level: 1, ...options, pipe, comment: 'A comment' }));
        paths.push(path);
        checkWithTools(path);
        const all = sha256(Buffer.concat(Object.values(contents)));
        expect(sha256(run('bsdtar', ['-xOf', path]))).toBe(all);
        expect(sha256(run('sh', ['-c', 'cat "$0" | bsdtar -xOf -', path]))).toBe(all);
      }
    }
  }
  const listings = paths.map(() => [['folder/', expected[0][1]], ...expected]);
  expect(pythonListings(...paths)).toEqual(listings);
  // Before Java 23, ZipInputStream ignores the Zip64 field when it sizes a descriptor.
  const forJava = paths.filter((path) => !path.includes('zip64-piped'));
  expect(javaListings(...forJava)).toEqual(listings.slice(0, forJava.length));
});

test('we read what outside tools write', async (context) => {
  needTools(context, 'zip', '7zz', 'bsdtar', 'python3', 'java');
  const cwd = scratch();
  const names = Object.keys(contents);
  for (const name of names) writeFileSync(join(cwd, name), contents[name]);
  run('zip', ['-q1', 'zip.zip', ...names], { cwd });
  run('zip', ['-q1', '-fz', 'zip64.zip', ...names], { cwd });
  writeFileSync(join(cwd, 'piped.zip'), run('zip', ['-q1', '-', ...names], { cwd }));
  run('7zz', ['a', '-mx1', '7z.zip', ...names], { cwd });
  run('bsdtar', ['-a', '-cf', 'bsdtar.zip', ...names], { cwd });
  run('python3', ['-m', 'zipfile', '-c', 'python.zip', ...names], { cwd });
  java('write', join(cwd, 'java.zip'), ...names.map((name) => join(cwd, name)));
  for (const tool of ['zip', 'zip64', 'piped', '7z', 'bsdtar', 'python', 'java']) {
    const found = await listing(await opened(readFileSync(join(cwd, `${tool}.zip`))));
    expect(found.sort(), tool).toEqual([...expected].sort());
  }
});

test('arbitrary entries come back, for us and for Python', async (context) => {
  needTools(context, 'python3');
  const folder = scratch();
  const segment = fc
    .string({ unit: 'grapheme', minLength: 1, maxLength: 8 })
    .map((text) => `_${text.replace(/[\\/\0]/g, '')}`);
  const entry = fc.record({
    name: fc.array(segment, { minLength: 1, maxLength: 3 }).map((segments) => segments.join('/')),
    content: fc.oneof(fc.uint8Array({ maxLength: 99 }), fc.nat(40_000).map(prose)),
    options: fc.record({
      level: fc.nat(9),
      mode: fc.nat(0o7777),
      comment: fc.string({ unit: 'grapheme', maxLength: 5 }),
      mtime: fc.date({ min: new Date('1700'), max: new Date('2300'), noInvalidDate: true }),
      timestamps: fc.constant('ntfs'),
      zip64: fc.constantFrom('auto', 'always'),
      descriptor: fc.constantFrom('auto', 'always', 'never'),
    }),
  });
  const paths = [];
  const listings = [];
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(entry, { selector: ({ name }) => name }),
      fc.boolean(),
      async (entries, pipe) => {
        const fill = (writer) =>
          Promise.all(entries.map(({ name, content, options }) => writer.add(name, content, options)));
        const bytes = await written(fill, { pipe });
        const reader = await opened(bytes);
        listings.push(entries.map(({ name, content }) => [name, sha256(content)]));
        expect(await listing(reader)).toEqual(listings.at(-1));
        for (const { name, options } of entries) {
          expect(reader.find(name)).toMatchObject({
            mode: options.mode,
            comment: options.comment,
            mtime: options.mtime,
          });
        }
        paths.push(join(folder, `${paths.length}.zip`));
        writeFileSync(paths.at(-1), bytes);
      },
    ),
    { seed: 2, numRuns: 60 },
  );
  expect(pythonListings(...paths)).toEqual(listings);
});
