import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bzip2, bzip2Decoder } from '@zipwright/codec-bzip2';
import { ZipReader, ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { inChunks, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';

/** Several blocks at level 1, and long enough for the writer to stream it. */
const content = Buffer.concat([prose(150_000), Buffer.alloc(1_000_000)]);
const python = (code: string) => ['-c', `import sys, zipfile\n${code}`];

const READERS = {
  '7zz': ['x', '-so', 'a.zip'],
  unzip: ['-p', 'a.zip'],
  bsdtar: ['-xOf', 'a.zip'],
  python3: python("z = zipfile.ZipFile('a.zip')\nfor n in z.namelist(): sys.stdout.buffer.write(z.read(n))"),
};

async function written(destination: string): Promise<Uint8Array> {
  const store = memory();
  const chunks: Uint8Array[] = [];
  const pipe = new WritableStream<Uint8Array>({ write: (chunk) => void chunks.push(chunk) });
  const writer = await ZipWriter.create(destination === 'piped' ? pipe : store, {
    codecs: [bzip2()],
    level: 1,
  });
  await writer.add('whole', prose(5000), { level: 9 });
  await writer.add('streamed', inChunks(content, 50_000));
  await writer.add('empty', inChunks(new Uint8Array(0), 1));
  await writer.close();
  return destination === 'piped' ? Buffer.concat(chunks) : store.bytes();
}

const DESTINATIONS = ['seekable', 'piped'];

test.for(DESTINATIONS)(
  'entries for a %s destination name the method and its version',
  async (destination) => {
    const reader = await ZipReader.open(memory(await written(destination)));
    for (const name of ['whole', 'streamed']) {
      expect([reader.resolve(name).method, reader.resolve(name).versionNeeded]).toEqual([12, 46]);
    }
  },
);

test.for(Object.entries(READERS))('%s reads what we write', async ([tool, args], t) => {
  needTools(t, tool);
  const cwd = scratch();
  for (const destination of DESTINATIONS) {
    writeFileSync(join(cwd, 'a.zip'), await written(destination));
    expect(sha256(run(tool, args, { cwd })), destination).toBe(sha256(Buffer.concat([prose(5000), content])));
  }
});

test.for([
  ['7zz', ['a', '-mm=BZip2', '-md=100k', 'a.zip', 'data']],
  ['zip', ['-Z', 'bzip2', '-1', 'a.zip', 'data']],
  ['python3', python("with zipfile.ZipFile('a.zip', 'w', zipfile.ZIP_BZIP2) as z: z.write('data')")],
] as const)('we read what %s writes', async ([tool, args], t) => {
  needTools(t, tool);
  const cwd = scratch();
  writeFileSync(join(cwd, 'data'), content);
  run(tool, [...args], { cwd });
  const reader = await ZipReader.open(memory(readFileSync(join(cwd, 'a.zip'))), { codecs: [bzip2Decoder()] });
  expect(reader.resolve('data').method).toBe(12);
  expect(sha256(await reader.bytes('data'))).toBe(sha256(content));
});
