import { ZipEditor } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { plugins } from '../support/plugins.js';
import { written } from '../support/reading.js';

test('a change keeps the values that it was given, whatever the caller does with them before the commit', async () => {
  await using editor = await ZipEditor.open(memory(await written([['old', 'O']])), plugins);
  const time = new Date('2020-02-02T02:02:02Z');
  const data = Uint8Array.of(1);
  const password = Uint8Array.of(0x61);
  const metadata = { mtime: time, atime: time, birthtime: time, extraFields: [{ id: 0xcafe, data }] };
  await editor.add('new', 'N', { ...metadata, password });
  await editor.update('old', metadata);
  time.setFullYear(1999);
  data[0] = password[0] = 0;
  metadata.extraFields.length = 0;
  await editor.commit();
  for (const { mtime, atime, birthtime, extraFields } of editor.entries()) {
    expect([mtime, atime, birthtime].map((each) => each.getFullYear())).toEqual([2020, 2020, 2020]);
    expect(extraFields).toContainEqual({ id: 0xcafe, data: Uint8Array.of(1) });
  }
  expect(await editor.text('new', { password: 'a' })).toBe('N');
});
