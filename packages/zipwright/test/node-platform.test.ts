import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../test/support/corpus.js';
import { scratch } from '../../../test/support/scratch.js';
import { crossCheck, run } from '../../../test/support/tools.js';
import { openZip, unzipBytes, unzipBytesSync, zipBytes, zipBytesSync } from '../dist/node.js';
import { plugins } from '../src/node-platform.js';

const TEXT = 'Hello '.repeat(100);

test('every codec of every package is there, with the facts and the abilities of the real one', async () => {
  const describe = (codec) => ({
    name: codec.name,
    method: codec.method,
    aliases: codec.aliases,
    stopsAtEnd: codec.stopsAtEnd,
    abilities: ['compress', 'compressSync', 'decompress', 'decompressSync'].filter((name) => codec[name]),
    whenWriting: codec.compress && { versionNeeded: codec.versionNeeded, hasFlags: !!codec.flags },
  });
  const real = [];
  for (const folder of readdirSync(join(import.meta.dirname, '../..')).filter((name) =>
    name.startsWith('codec-'),
  )) {
    for (const [name, make] of Object.entries(
      await import(`@zipwright/${folder.replace('lzma', 'lzma/write')}`),
    )) {
      if (make().name === name) real.push(describe(make()));
    }
  }
  const byMethod = (a, b) => a.method - b.method;
  expect(plugins.codecs().map(describe).sort(byMethod)).toEqual(real.sort(byMethod));
});

test('every method and cipher in the corpus reads with no plug-in named', async (context) => {
  needCorpus(context);
  const seen = new Set();
  const readable = corpus.filter(({ needs }) => !needs.some((need) => need === 'zipped-cd'));
  for (const { path, password, encoding, entries } of readable) {
    const reader = await openZip(path, { password, encoding });
    for (const entry of reader.entries(({ size }) => size > 0 && size < 1 << 20)) {
      const kind = `${entry.methodName} ${entry.encryption}`;
      const expected = entries.find(({ name }) => name === entry.name)?.sha256;
      if (seen.has(kind) || !expected) continue;
      seen.add(kind);
      expect(
        createHash('sha256')
          .update(await reader.bytes(entry))
          .digest('hex'),
        path,
      ).toBe(expected);
    }
    await reader.close();
  }
  const methods = ['shrink', 'reduce', 'implode', 'deflate64', 'bzip2', 'lzma', 'xz', 'zstd', 'ppmd'];
  for (const name of [...methods, 'aes256', 'zipcrypto']) expect([...seen].join()).toContain(name);
});

test('bzip2 and zstd write when they are named', async () => {
  for (const method of ['bzip2', 'zstd']) {
    const archive = await zipBytes({ a: TEXT }, { method });
    expect((await openZip(archive)).find('a').methodName).toBe(method);
    const path = join(scratch(), 'a.zip');
    writeFileSync(path, archive);
    crossCheck('bsdtar', () => expect(`${run('bsdtar', ['-xOf', path])}`).toBe(TEXT));
    expect(`${Buffer.from((await unzipBytes(archive)).a)}`).toBe(TEXT);
  }
});

test('a synchronous call loads a late codec too, and refuses zstd, which has no such form', async () => {
  const cwd = scratch();
  for (const method of crossCheck('7zz', () => ['BZip2', 'LZMA', 'PPMd']) ?? []) {
    run('7zz', ['a', `-mm=${method}`, '-mem=AES256', '-psecret', '-sia', `${method}.zip`], {
      cwd,
      input: TEXT,
    });
    const files = unzipBytesSync(readFileSync(join(cwd, `${method}.zip`)), { password: 'secret' });
    expect(`${Buffer.from(files.a)}`).toBe(TEXT);
  }
  expect((await openZip(zipBytesSync({ a: TEXT }, { method: 'bzip2' }))).find('a').methodName).toBe('bzip2');
  const zstd = await zipBytes({ a: TEXT }, { method: 'zstd' });
  expect(() => unzipBytesSync(zstd)).toThrow(expect.objectContaining({ code: 'UNSUPPORTED_OPERATION' }));
});

test('a package is loaded only when an entry needs it', () => {
  const program = `
    const { zipBytes, unzipBytes } = require('zipwright');
    const loaded = () => Object.keys(require.cache).flatMap((path) => /codec-\\w+|encryption/.exec(path) ?? []);
    (async () => {
      for (const options of [{}, { password: 'secret' }, { method: 'bzip2' }]) {
        await unzipBytes(await zipBytes({ a: '${TEXT}' }, options), options);
        console.log([...new Set(loaded())].join(' '));
      }
    })();`;
  expect(
    `${run(process.execPath, ['--input-type=commonjs', '-e', program], { cwd: join(import.meta.dirname, '..') })}`,
  ).toBe('codec-deflate\ncodec-deflate encryption\ncodec-deflate encryption codec-bzip2\n');
});
