import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { warnOfUnknownOptions } from '@zipwright/core/plugin';
import { unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { expect, test, vi } from 'vitest';

function messagesFor(options) {
  const messages = [];
  warnOfUnknownOptions({ ...options, onWarning: ({ message }) => messages.push(message) });
  return messages;
}

test.for([
  ['pasword', 'password'],
  ['compressionLevel', 'level'],
  ['excludes', 'exclude'],
  ['overwrite', 'existing'],
  ['MTime', 'mtime'],
])('%s points to %s', ([given, nearest]) => {
  expect(messagesFor({ [given]: 1 })).toEqual([expect.stringMatching(`'${given}'.*'${nearest}'`)]);
});

test('no option of a call, or of a storage that a call is given, is unknown', () => {
  const packages = join(import.meta.dirname, '../..');
  const names = [
    'core',
    'signing',
    'zipwright',
    ...readdirSync(packages).filter((name) => name.startsWith('storage-')),
  ]
    .flatMap((name) =>
      readdirSync(join(packages, name, 'etc')).map((file) => join(packages, name, 'etc', file)),
    )
    .flatMap(
      (path) =>
        readFileSync(path, 'utf8').match(/interface \w*(Options|EntryFormat|EntryMetadata)\b.*?\n}/gs) ?? [],
    )
    .flatMap((body) => body.match(/(?<=^ {4}(readonly )?)\w+(?=\??[:(])/gm) ?? []);
  expect(names.length).toBeGreaterThan(120);
  expect(messagesFor(Object.fromEntries(names.map((name) => [name, 1])))).toEqual([]);
});

test('a call goes on, and tells of each name once, even when strict', async () => {
  const codes = [];
  const options = { levle: 1, strict: true, onWarning: ({ code }) => codes.push(code) };
  const bytes = await zipBytes({ a: ['x', { mdoe: 1 }], b: ['y', { mdoe: 1 }] }, options);
  expect(Object.keys(await unzipBytes(bytes, options))).toEqual(['a', 'b']);
  expect(codes).toEqual(['UNKNOWN_OPTION', 'UNKNOWN_OPTION']);
});

test('without a listener, it goes to the console', async () => {
  using warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  await zipBytes({}, { commment: 'x' });
  expect(warn.mock.calls).toEqual([[expect.stringContaining("'comment'")]]);
});
