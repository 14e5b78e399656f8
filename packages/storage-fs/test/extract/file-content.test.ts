import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { deflate } from '@zipwright/codec-deflate';
import { ZipReader, ZipStreamReader } from '@zipwright/core';
import { extractAll, file, unzipFile, unzipFileSync } from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { prose, sha256 } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { rawZip } from '../../../core/test/support/raw-zip.js';

const contents = { a: prose(5e6, 1), b: prose(3e6, 2) };
const archive = rawZip(
  Object.entries(contents).map(([name, content]) => ({
    name,
    content,
    method: 8,
    data: deflateRawSync(content, { level: 1 }),
  })),
);

function saved() {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, archive);
  return path;
}

test.for([
  ['a file', (path, out, options) => unzipFile(path, out, options)],
  ['a file, synchronously', unzipFileSync],
  [
    'a stream',
    async (path, out, options) =>
      extractAll(await ZipStreamReader.open(createReadStream(path), options), out),
  ],
])('large entries from %s pass through few buffers, unharmed', async ([, extract]) => {
  const real = deflate();
  const buffers = [];
  const watched = ({ allocate, ...context }) => ({
    ...context,
    allocate(length) {
      const chunk = allocate(length);
      buffers.push(chunk.buffer);
      return chunk;
    },
  });
  const codec = {
    ...real,
    decompress: (input, context) => real.decompress(input, watched(context)),
    decompressSync: (input, context) => real.decompressSync(input, watched(context)),
  };
  const out = scratch();
  await extract(saved(), out, { codecs: [codec], threads: 1 });
  for (const name in contents) expect(sha256(readFileSync(join(out, name)))).toBe(sha256(contents[name]));
  expect(new Set(buffers).size).toBeLessThan(buffers.length);
});

test('an extension may keep the chunks that it is shown', async () => {
  const kept = [];
  const keeper = { name: 'keeper', check: () => ({ update: (chunk) => kept.push(chunk), finish() {} }) };
  await using reader = await ZipReader.open(file(saved()), { codecs: [deflate()], extensions: [keeper] });
  await extractAll(reader, scratch(), { filter: 'a' });
  expect(sha256(Buffer.concat(kept))).toBe(sha256(contents.a));
});
