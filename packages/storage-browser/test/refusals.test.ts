// What a headless browser cannot be made to do. The real handles are tested in opfs-suite.ts.
import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { browserFile } from '@zipwright/storage-browser';
import { zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';

const file = new File([await zipBytes({ 'a.txt': 'A' })], 'a.zip');
const readable = { name: 'a.zip', getFile: async () => file };
const refuse = (name) => () => Promise.reject(new DOMException('Refused', name));
const failure = (code, message) => ({ code, message: expect.stringMatching(message) });

test('a handle that may only be read says how to ask for more, and the editor keeps its changes', async () => {
  const editor = await ZipEditor.open(
    browserFile({ ...readable, createWritable: refuse('NotAllowedError') }),
  );
  await editor.add('b.txt', 'B');
  await expect(editor.commit()).rejects.toMatchObject(failure('READ_ONLY', /requestPermission.*readwrite/));
  expect(editor.pending()).toEqual([{ kind: 'add', name: 'b.txt' }]);
});

test('a handle whose permission has lapsed says how to ask again', async () => {
  const opening = ZipReader.open(browserFile({ ...readable, getFile: refuse('NotAllowedError') }));
  await expect(opening).rejects.toMatchObject(failure('IO_ERROR', /requestPermission/));
});

test('a file that another writer has locked is a conflict', async () => {
  const storage = browserFile({ ...readable, createWritable: refuse('NoModificationAllowedError') });
  await expect(ZipWriter.create(storage)).rejects.toMatchObject(failure('CONFLICT', /locked/));
});

test('a browser without createWritable reads, and says why it cannot write', async () => {
  const storage = browserFile(readable);
  expect(await (await ZipReader.open(storage)).text('a.txt')).toBe('A');
  await expect(ZipWriter.create(storage)).rejects.toMatchObject(failure('READ_ONLY', /createWritable/));
});

test('opening starts again when a commit lands in the middle of it', async () => {
  const stale = { size: file.size, arrayBuffer: refuse('NotReadableError') };
  const states = [stale];
  const reader = await ZipReader.open(
    browserFile({ ...readable, getFile: async () => states.shift() ?? file }),
  );
  expect(await reader.text('a.txt')).toBe('A');

  const opening = ZipReader.open(browserFile({ ...readable, getFile: async () => stale }));
  await expect(opening).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
});

test('a File in place of a handle is a mistake', () => {
  expect(() => browserFile(file)).toThrow(/use memory\(\)/);
});
