import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { copyEntry, type EntryFormat } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import { collect, inChunks, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { open, write } from './archives.js';

const password = 'open sesame';
const SCHEMES = ['aes256', 'aes192', 'aes128', 'zipcrypto'] as const;
const files = { empty: new Uint8Array(0), short: prose(15), long: prose(9000) };
/** Past a mebibyte, the writer streams an entry rather than preparing it whole. */
const large = Buffer.alloc(1_100_000, `${'x'.repeat(3000)}y`);

const PYTHON = `import sys, zipfile
z = zipfile.ZipFile(sys.argv[1])
for name in z.namelist(): sys.stdout.buffer.write(z.read(name, sys.argv[2].encode()))`;

/** The arguments with which each tool prints all the content of an archive. */
const PRINT: Record<string, (path: string, secret: string) => string[]> = {
  '7zz': (path, secret) => ['x', '-so', `-p${secret}`, path],
  bsdtar: (path, secret) => ['-xOf', path, '--passphrase', secret],
  unzip: (path, secret) => ['-p', '-P', secret, path],
  python3: (path, secret) => ['-c', PYTHON, path, secret],
};

function printedBy(tool: string, archive: Uint8Array, secret = password): string {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, archive);
  return sha256(run(tool, PRINT[tool](path, secret)));
}

const formats: EntryFormat[] = SCHEMES.flatMap((encryption) =>
  encryption === 'zipcrypto'
    ? { encryption }
    : ([1, 2] as const).map((aesVersion) => ({ encryption, aesVersion })),
);

describe.for(['seekable', 'piped'])('what we write to a %s destination', (destination) => {
  const cases = formats.flatMap((format) =>
    ['store', 'deflate', 'bzip2'].map((method) => ({ ...format, method })),
  );

  test.for(cases)('$encryption $aesVersion with $method', async (format, t) => {
    const tools = ['7zz', ...(format.encryption === 'zipcrypto' ? ['unzip'] : [])];
    // Python decrypts a stored mebibyte too slowly.
    if (format.encryption === 'zipcrypto' && format.method !== 'store') tools.push('python3');
    // libarchive does not decrypt in front of its bzip2 decoder.
    if (format.method !== 'bzip2') tools.push('bsdtar');
    needTools(t, ...tools);
    // Framing does not depend on the key length, so two schemes are enough for the large entry.
    const contents = Object.entries(/192|128/.test(`${format.encryption}`) ? files : { ...files, large });
    const archive = await write(
      { ...format, password },
      async (writer) => {
        for (const [name, content] of contents) {
          await writer.add(`whole-${name}`, content);
          await writer.add(`streamed-${name}`, inChunks(content, 7001));
        }
      },
      destination === 'piped',
    );
    const expected = sha256(Buffer.concat(contents.flatMap(([, content]) => [content, content])));
    for (const tool of tools) expect(printedBy(tool, archive), tool).toBe(expected);

    const reader = await open(archive, { password });
    const entries = [...reader.entries()];
    expect(sha256(Buffer.concat(await Promise.all(entries.map((entry) => reader.bytes(entry)))))).toBe(
      expected,
    );
    for (const entry of entries) expect(entry.encryption).toBe(format.encryption);
    expect(reader.resolve('whole-long').methodName).toBe(format.method);
    expect(entries.every((entry) => entry.crc32 === 0)).toBe(format.aesVersion === 2);
  });
});

describe('what others write', () => {
  const bsdtar = (encryption: string, target: string) =>
    [
      '-c',
      '--format=zip',
      `--options=zip:encryption=${encryption}`,
      `--passphrase=${password}`,
      '-f',
      target,
    ] as const;
  const cases: (readonly [string, string, readonly string[]])[] = [
    ...SCHEMES.flatMap((scheme) =>
      ['Copy', 'Deflate', 'Deflate64', 'BZip2', 'LZMA', 'XZ'].map(
        (method) =>
          ['7zz', scheme, ['a', `-mm=${method}`, `-mem=${scheme}`, `-p${password}`, 'a.zip']] as const,
      ),
    ),
    ...['aes256', 'aes128', 'zipcrypt'].flatMap((name) =>
      ['a.zip', '-'].map((target) => ['bsdtar', name.replace(/t$/, 'to'), bsdtar(name, target)] as const),
    ),
    ...['store', 'deflate', 'bzip2'].map(
      (method) => ['zip', 'zipcrypto', ['-Z', method, '-P', password, 'a.zip']] as const,
    ),
    ['zip', 'zipcrypto', ['-P', password, '-']],
  ];

  test.for(cases)('%s, %s: %j', async ([tool, scheme, args], t) => {
    needTools(t, tool);
    const cwd = scratch();
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
    const output = run(tool, [...args, ...Object.keys(files)], { cwd });
    const reader = await open(args.includes('-') ? output : readFileSync(join(cwd, 'a.zip')), { password });
    expect(reader.resolve('long').encryption).toBe(scheme);
    for (const [name, content] of Object.entries(files)) {
      expect(sha256(await reader.bytes(name))).toBe(sha256(content));
      expect(sha256(await collect(reader.stream(name)))).toBe(sha256(content));
    }
  });
});

test.for([
  ['aes256', 'bsdtar'],
  ['zipcrypto', 'unzip'],
  ['zipcrypto', 'python3'],
] as const)('a non-ASCII password for %s works in %s', async ([encryption, tool], t) => {
  needTools(t, tool);
  const archive = await write({ encryption, password: 'pässwörd 密码' }, (writer) =>
    writer.add('a', files.long),
  );
  expect(printedBy(tool, archive, 'pässwörd 密码')).toBe(sha256(files.long));
});

test('a non-ASCII password from zip works here', async (t) => {
  needTools(t, 'zip');
  const reader = await open(run('zip', ['-P', 'pässwörd 密码'], { input: files.long }), {
    password: 'pässwörd 密码',
  });
  expect(sha256(await reader.bytes('-'))).toBe(sha256(files.long));
});

describe('a copy', () => {
  const states: EntryFormat[] = [
    { encryption: false },
    { encryption: 'zipcrypto' },
    { encryption: 'aes128', aesVersion: 1 },
    { encryption: 'aes256', aesVersion: 2 },
  ];
  const FRAMING = { false: 0, zipcrypto: 12, aes128: 20, aes256: 28 } as Record<string, number>;

  test.for(states.flatMap((from) => states.map((to) => ({ from, to }))))(
    'goes from $from.encryption to $to.encryption under a new password, without recompressing',
    async ({ from, to }, t) => {
      needTools(t, '7zz');
      // Level 1 is not the default, so recompressing would change the size.
      const source = await open(
        await write(
          { ...from, password: 'old', level: 1 },
          (writer) => writer.add('a', inChunks(large, 65_536)),
          true,
        ),
        { password: 'old' },
      );
      const archive = await write({}, (writer) => copyEntry(writer, source, 'a', { ...to, password }));
      expect(printedBy('7zz', archive)).toBe(sha256(large));
      const copy = (await open(archive)).resolve('a');
      expect(copy.encryption ?? false).toBe(to.encryption);
      expect(copy.compressedSize - FRAMING[`${to.encryption}`]).toBe(
        source.resolve('a').compressedSize - FRAMING[`${from.encryption}`],
      );
    },
  );
});
