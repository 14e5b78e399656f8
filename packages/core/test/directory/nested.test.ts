import { deflateRawSync } from 'node:zlib';
import { salvage, ZipReaderSync } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { plugins } from '../support/plugins.js';
import { join, rawZip } from '../support/raw-zip.js';
import { contents, open } from '../support/reading.js';

const jar = rawZip([{ name: 'App.class', content: 'class', descriptor: 'signed' }]);
const tarHeader = join(new Uint8Array(257), 'ustar', new Uint8Array(250));
const tar = join(tarHeader, jar, new Uint8Array(99), tarHeader, jar, noise(3000));
const stub = join('MZ', noise(999), 'PK\x03\x04', new Uint8Array(99));

describe.for([
  { method: 0 },
  { method: 0, descriptor: 'signed' },
  { method: 8, descriptor: 'signed' },
  { method: 0, prefix: stub },
])('a tar of jars in an entry with $method, $descriptor', ({ prefix, method, descriptor }) => {
  const data = method ? deflateRawSync(tar, { level: 0 }) : tar;
  const first = { name: 'first', content: 'F', descriptor };
  const outer = rawZip([first, { name: 'backup.tar', content: tar, data, method, descriptor }], { prefix });
  const firstJarEnd = Buffer.from(outer).indexOf(jar) + jar.length;

  test('is truncated wherever it is cut', async () => {
    for (let end = firstJarEnd; end < outer.length; end += end < firstJarEnd + 900 ? 1 : 37) {
      const opening = () => ZipReaderSync.open(memory(outer.subarray(0, end)));
      expect(opening, `cut at ${end}`).toThrow(expect.objectContaining({ code: 'TRUNCATED' }));
    }
  });

  test('gives salvage only its own entries', async () => {
    for (const end of [firstJarEnd - 70, firstJarEnd, firstJarEnd + 50, firstJarEnd + 2000]) {
      const { reader, lost } = await salvage(memory(outer.subarray(0, end)), plugins);
      expect(await contents(reader)).toEqual({ first: 'F' });
      expect(lost.map(({ name }) => name)).toContain('backup.tar');
    }
  });
});

test('an archive that stops right after a self-extractor in it is truncated', async () => {
  const outer = rawZip([{ name: 'setup.exe', content: join(stub, jar) }]);
  const cut = outer.subarray(0, Buffer.from(outer).indexOf(jar) + jar.length);
  await expect(open(cut)).rejects.toMatchObject({ code: 'TRUNCATED' });
});

test.for([
  ['a stub, and before a signature', join(stub, jar, noise(500))],
  ['a stub that holds an archive', join(stub, jar, stub, jar, noise(500))],
  ['another archive', join(rawZip([{ name: 'other', content: 'O', descriptor: 'unsigned' }]), jar)],
  ['a download that stopped', join(rawZip([{ name: 'long', content: noise(5000) }]).subarray(0, 999), jar)],
  ['the header of a plain tar', tar],
])('an archive still opens after %s', async ([, bytes]) => {
  expect(await contents(open(bytes))).toEqual({ 'App.class': 'class' });
});

test.for([100, 2000, 2999])('a download that starts again after %i bytes opens', async (length) => {
  const whole = rawZip([{ name: 'a', content: noise(3000) }]);
  expect(Object.keys(await contents(await open(join(whole.subarray(0, length), whole))))).toEqual(['a']);
});

test.for([
  ['behind a long stub', noise(5 << 20), jar],
  ['that starts with a script', new Uint8Array(), join('#!/bin/sh\n', jar)],
])('a jar %s is not taken for the archive that was cut off after it', async ([, prefix, member]) => {
  const whole = Buffer.from(
    rawZip([{ name: 'a.tar', content: join(tarHeader, member, noise(999)) }], { prefix }),
  );
  const cut = whole.subarray(0, whole.indexOf(jar) + jar.length);
  await expect(open(cut)).rejects.toMatchObject({ code: 'TRUNCATED' });
});
