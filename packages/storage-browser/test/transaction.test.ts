// WebKit's file writer stores the whole buffer behind a view, so nothing that may reach it can be one.
import { readPrefix, ZipEditor, ZipWriter, zipStream } from '@zipwright/core';
import { browserFile } from '@zipwright/storage-browser';
import { expect, test } from 'vitest';
import { LARGE, written } from '../../../test/support/archives.js';
import { noise, prose } from '../../../test/support/data.js';
import { plugins } from '../../core/test/support/plugins.js';
import { open, openStream } from '../../core/test/support/reading.js';

function checkWhole(bytes): void {
  expect(bytes.length).toBe(bytes.buffer.byteLength);
}

const sink = () => new WritableStream({ write: checkWhole });

async function fill(writer): Promise<void> {
  await writer.add('small', prose(999));
  await writer.add('stored', noise(LARGE));
  await writer.add('deflated', prose(LARGE));
  await writer.add('encrypted', prose(999), { password: 'p', method: 'store' });
  for (const method of ['bzip2', 'zstd', 'xz']) await writer.add(method, prose(9999), { method });
}

const archive = await written(fill, { ...plugins, prefix: 'stub' });

test('a handle gets whole buffers', async () => {
  let content = new File([archive], 'a.zip');
  let writes = 0;
  const handle = {
    name: 'a.zip',
    getFile: async () => content,
    createWritable: async () => ({
      write: async ({ data }) => checkWhole(data, writes++),
      async truncate() {},
      async close() {},
    }),
  };
  await using editor = await ZipEditor.open(browserFile(handle), plugins);
  await editor.add('new', prose(LARGE));
  await editor.commit();
  content = new File([], 'a.zip');
  const writer = await ZipWriter.create(browserFile(handle), plugins);
  await fill(writer);
  await writer.close();
  expect(writes).toBeGreaterThan(4);
});

test("a writer's stream gets whole buffers", async () => {
  const writer = await ZipWriter.create(sink(), plugins);
  await fill(writer);
  await writer.close();
  await zipStream(fill, plugins).pipeTo(sink());
});

test('all content that is read comes in whole buffers', async () => {
  const reader = await open(archive, { password: 'p' });
  await readPrefix(reader).pipeTo(sink());
  for (const entry of reader.entries()) {
    for (const options of [{}, { start: 9, end: 900 }, { raw: true }]) {
      await reader.stream(entry, options).pipeTo(sink());
      for await (const chunk of reader.chunks(entry, options)) checkWhole(chunk);
      checkWhole(await reader.bytes(entry, options));
    }
  }
  const forward = await openStream(archive, { password: 'p' });
  for await (const entry of forward.entries()) await forward.stream(entry).pipeTo(sink());
});
