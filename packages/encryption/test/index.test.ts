import { copyEntry, type EncryptionScheme, type Password, type WriterOptions } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import { collect, prose } from '../../../test/support/data.js';
import { open, write } from './archives.js';

const text = new TextDecoder().decode(prose(3000));
const single = (options: WriterOptions) => write(options, (writer) => writer.add('a', text));

/** The text of entry `a`, or the code of the error. */
async function outcome(archive: Uint8Array, password?: Password, encoding?: string): Promise<string> {
  return (await open(archive, { password, encoding })).text('a').catch((error) => error.code);
}

/** Flips a bit of the stored data of entry `a`. A negative offset counts from its end. */
async function tampered(archive: Uint8Array, offset: number): Promise<Uint8Array> {
  const stored = await (await open(archive)).bytes('a', { raw: true });
  const at = Buffer.from(archive).indexOf(stored) + ((offset + stored.length) % stored.length);
  return archive.with(at, archive[at] ^ 1);
}

test('a password alone means AES-256', async () => {
  const archive = await single({ password: 'p', method: 'store' });
  expect((await open(archive)).resolve('a').encryption).toBe('aes256');
  expect(Buffer.from(archive).includes(text.slice(0, 20))).toBe(false);
});

describe.for<EncryptionScheme>(['aes256', 'zipcrypto'])('%s', (encryption) => {
  test('tells a missing password from a wrong one', async () => {
    const archive = await single({ encryption, password: 'right' });
    expect(await outcome(archive)).toBe('PASSWORD_REQUIRED');
    expect(await outcome(archive, () => undefined)).toBe('PASSWORD_REQUIRED');
    // The salt is random, so any one wrong password may pass the first check.
    const outcomes = await Promise.all(['a', 'b', 'c', 'd', 'e'].map((wrong) => outcome(archive, wrong)));
    expect(outcomes).toContain('WRONG_PASSWORD');
    expect(outcomes).not.toContain(text);
  });

  test('names the missing cipher', async () => {
    const reader = await open(await single({ encryption, password: 'p' }), { ciphers: [], password: 'p' });
    await expect(reader.bytes('a')).rejects.toMatchObject({ code: 'UNSUPPORTED_ENCRYPTION', entry: 'a' });
  });

  test.for([
    ['UTF-8', [0x63, 0xc3, 0xa9], 'cé', undefined],
    ['CP437', [0x63, 0x82], 'cé', undefined],
    ['Windows-1252', [0x63, 0xe9], 'cé', undefined],
    ["the caller's code page", [0xaf, 0xa0], 'па', 'ibm866'],
  ] as const)('finds a password that was typed in %s', async ([, bytes, typed, encoding]) => {
    const archive = await single({ encryption, password: Uint8Array.from(bytes) });
    expect(await outcome(archive, typed, encoding)).toBe(text);
    expect(await outcome(archive, Uint8Array.from(bytes))).toBe(text);
  });

  test('a copy needs no password, unless it changes it', async () => {
    const locked = await open(await single({ encryption, password: 'old' }));
    expect(await outcome(await write({}, (writer) => copyEntry(writer, locked, 'a')), 'old')).toBe(text);
    await expect(
      write({ password: 'new' }, (writer) => copyEntry(writer, locked, 'a')),
    ).rejects.toMatchObject({
      code: 'PASSWORD_REQUIRED',
    });
  });
});

test.for(
  ['store', 'deflate', 'bzip2'].flatMap((method) =>
    ([1, 2] as const).map((aesVersion) => ({ method, aesVersion })),
  ),
)('tampering with AE-$aesVersion and $method fails authentication', async (format) => {
  const archive = await single({ ...format, password: 'p' });
  // The first, a middle and the last byte of the data, and both ends of the code.
  for (const offset of [18, 200, -11, -10, -1]) {
    const reader = await open(await tampered(archive, offset), { password: 'p' });
    const failure = { code: 'AUTHENTICATION_FAILED', entry: 'a' };
    await expect(reader.bytes('a')).rejects.toMatchObject(failure);
    await expect(reader.bytes('a', { end: 5 })).rejects.toMatchObject(failure);
    await expect(collect(reader.stream('a'))).rejects.toMatchObject(failure);
    await expect(
      write({ password: 'new' }, (writer) => copyEntry(writer, reader, 'a')),
    ).rejects.toMatchObject(failure);
  }
});

test('tampering with ZipCrypto fails the CRC', async () => {
  const archive = await single({ encryption: 'zipcrypto', method: 'store', password: 'p' });
  expect(await outcome(await tampered(archive, 200), 'p')).toBe('CRC_MISMATCH');
});

test('no wrong ZipCrypto password gets through, not even past the check byte', async () => {
  const reader = await open(await single({ encryption: 'zipcrypto', method: 'store', password: 'right' }));
  let code = 'WRONG_PASSWORD';
  for (let guess = 0; code === 'WRONG_PASSWORD'; guess++) {
    code = await reader.text('a', { password: `${guess}` }).catch((error) => error.code);
  }
  expect(code).toBe('CRC_MISMATCH');
});

test('entries have their own passwords and schemes', async () => {
  const archive = await write({ password: 'shared' }, async (writer) => {
    await writer.add('a', 'A');
    await writer.add('b', 'B', { password: 'own', encryption: 'zipcrypto' });
    await writer.add('c', 'C', { encryption: false });
    await writer.add('d/');
  });
  const reader = await open(archive, { password: 'shared' });
  expect([...reader.entries()].map((entry) => entry.encryption)).toEqual([
    'aes256',
    'zipcrypto',
    undefined,
    undefined,
  ]);
  expect([
    await reader.text('a'),
    await reader.text('b', { password: 'own' }),
    await reader.text('c'),
  ]).toEqual(['A', 'B', 'C']);
});

test('a callback is asked for each entry that needs it', async () => {
  const asked: string[] = [];
  const password: Password = async ({ name }) => {
    asked.push(name);
    return name === 'public' ? undefined : `key to ${name}`;
  };
  const names = ['a', 'b', 'public'];
  const archive = await write({ password }, (writer) =>
    Promise.all(names.map((name) => writer.add(name, name))),
  );
  expect(asked.splice(0).sort()).toEqual(names);
  const reader = await open(archive, { password });
  for (const name of names) expect(await reader.text(name)).toBe(name);
  expect(asked).toEqual(['a', 'b']);
  expect(await outcome(archive, 'key to a')).toBe('a');
});
