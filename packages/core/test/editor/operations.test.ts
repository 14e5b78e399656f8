import { ZipEditor } from '@zipwright/core';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';

const namesOf = (editor) => [...editor.entries()].map(({ name }) => name);

test('all entries move into a folder, and out of it again, in one call', async () => {
  const editor = await ZipEditor.open(memory(await zipBytes({ app: '1', 'd/': '', 'd/a': '2' })), {
    commit: 'auto',
  });
  await editor.rename('', 'app');
  expect(namesOf(editor)).toEqual(['app/app', 'app/d/', 'app/d/a']);
  await editor.add('app/');
  await editor.rename('app/', '');
  expect(namesOf(editor)).toEqual(['app', 'd/', 'd/a']);
  await expect(editor.remove('')).rejects.toThrow();
});

test('all attribute bits can be set and read', async () => {
  const attributes = { internalAttributes: 1, externalAttributes: 0x81ed2020 };
  const bytes = await zipBytes({
    a: ['x', attributes],
    b: 'y',
    c: ['z', { externalAttributes: 0o100700 << 16 }],
  });
  const editor = await ZipEditor.open(memory(bytes), { commit: 'auto' });
  await editor.update('b', attributes);
  for (const name of 'ab') expect(editor.find(name)).toMatchObject({ ...attributes, mode: 0o755 });
  expect(editor.find('c').mode).toBe(0o700);
  await expect(editor.update('a', { externalAttributes: 2 ** 32 })).rejects.toThrow(RangeError);
});
