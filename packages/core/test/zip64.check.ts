import { closeSync, ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { opened, plugins, written } from '../../../test/support/archives.js';
import { checkWithTools, pythonListings } from '../../../test/support/outside.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';

const MAX32 = 0xffffffff;
const ZEROS = Buffer.alloc(2 ** 20);

/** Zeros that take no memory. */
const zeros = (size) => ({
  open: async () => ({ size, read: async (_, length) => ZEROS.subarray(0, length), close: async () => {} }),
});

/** Writes a file with holes in place of zeros. */
function sparseFile(path) {
  return {
    open: file(path).open,
    async begin() {
      const fd = openSync(path, 'w');
      let size = 0;
      const patch = async (offset, bytes) => void writeSync(fd, bytes, 0, bytes.length, offset);
      return {
        patch,
        async write(bytes) {
          if (!ZEROS.subarray(0, bytes.length).equals(bytes)) await patch(size, bytes);
          size += bytes.length;
        },
        async commit() {
          ftruncateSync(fd, size);
          closeSync(fd);
        },
        abort: async () => closeSync(fd),
      };
    },
  };
}

const zip64Length = (entry) => entry.extraFields.find(({ id }) => id === 1)?.data.length;

test.for([0xfffe, 0xffff, 70_000])('%i entries', async (count, context) => {
  needTools(context, 'unzip', '7zz');
  const bytes = await written(async (writer) => {
    for (let index = 0; index < count; index++) await writer.add(`${index}`, '', { timestamps: 'dos' });
  });
  const reader = await opened(bytes, { strict: true });
  expect([reader.count, reader.info.zip64, reader.find('65000').index]).toEqual([
    count,
    count >= 0xffff,
    65_000,
  ]);
  const path = join(scratch(), 'many.zip');
  writeFileSync(path, bytes);
  checkWithTools(path);
});

test('an entry over 4 GiB, of unknown size, and an offset after it', async (context) => {
  needTools(context, '7zz', 'unzip');
  const path = join(scratch(), 'huge.zip');
  const size = 2 ** 32 + 2 ** 20;
  const writer = await ZipWriter.create(sparseFile(path), { ...plugins, method: 'store' });
  await writer.add('huge', function* () {
    for (let at = 0; at < size; at += ZEROS.length) yield ZEROS;
  });
  await writer.add('after', 'After');
  await writer.close();
  expect(run('7zz', ['t', path]).toString()).toMatch(/Everything is Ok/);
  expect(run('unzip', ['-p', path, 'after']).toString()).toBe('After');

  await using editor = await ZipEditor.open(file(path), { strategy: 'in-place', commit: 'auto' });
  await editor.rename('after', 'moved');
  const [huge, moved] = editor.entries();
  expect([huge.size, zip64Length(huge), zip64Length(moved)]).toEqual([size, 16, 8]);
  expect(await editor.bytes(huge, { start: size - 2 })).toEqual(new Uint8Array(2));
  await expect(editor.bytes(huge)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await editor.remove('huge');
  await editor.compact();
  expect([editor.info.zip64, editor.entryAt(0).zip64, await editor.text('moved')]).toEqual([
    false,
    false,
    'After',
  ]);
  checkWithTools(path);
});

test.for([MAX32 - 1, MAX32])('an offset of %i', async (offset, context) => {
  needTools(context, 'python3');
  const path = join(scratch(), 'offset.zip');
  const writer = await ZipWriter.create(sparseFile(path), { prefix: zeros(offset) });
  await writer.add('a', 'A');
  await writer.close();
  await using reader = await ZipReader.open(file(path), { strict: true });
  expect([reader.entryAt(0).offset, zip64Length(reader.entryAt(0))]).toEqual([
    offset,
    offset < MAX32 ? undefined : 8,
  ]);
  expect(pythonListings(path)[0]).toHaveLength(1);
});

test.for([MAX32 - 1, MAX32])('a size of %i', async (size) => {
  const bytes = await written((writer) => writer.add('a', 'data', { raw: { method: 8, crc32: 0, size } }));
  const entry = (await opened(bytes)).entryAt(0);
  expect([entry.size, zip64Length(entry)]).toEqual([size, size < MAX32 ? undefined : 8]);
});
