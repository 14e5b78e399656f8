// Loads the CommonJS and the ES copy of each package, and hands the objects of one to the other.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, test } from 'node:test';

const require = createRequire(import.meta.url);
const PACKAGES = ['core', 'codec-deflate', 'encryption', 'signing', 'storage-fs', 'storage-memory'];
const TEXT = 'Hello '.repeat(400_000);

async function load(how) {
  return Object.assign({}, ...(await Promise.all(PACKAGES.map((name) => how(`@zipwright/${name}`)))));
}

const required = await load(require);
const imported = await load((name) => import(name));

for (const [title, ours, theirs] of [
  ['ES classes with CommonJS plug-ins and functions', imported, required],
  ['CommonJS classes with ES plug-ins and functions', required, imported],
]) {
  describe(title, () => {
    const folder = join(process.argv[2], title);
    mkdirSync(folder);
    const options = { codecs: [theirs.deflate()], ciphers: [theirs.aes()], password: 'secret' };

    async function write(storage, more) {
      const writer = await ours.ZipWriter.create(storage, { ...options, ...more });
      await writer.add('a.txt', TEXT);
      await writer.close();
      return storage;
    }
    const open = (storage, more) => ours.ZipReader.open(storage, { ...options, ...more });

    async function expectText(storage, name, more) {
      const reader = await open(storage, more);
      assert.ok((await reader.text(name)) === TEXT);
      await reader.close();
    }

    test('codecs, ciphers and extensions', async () => {
      const more = { extensions: [theirs.digests(), theirs.zippedDirectory()] };
      await expectText(await write(theirs.memory(), more), 'a.txt', more);
    });

    test('errors', async () => {
      await assert.rejects(
        open(theirs.file(join(folder, 'none.zip'))),
        (error) =>
          error instanceof ours.ZipError && error instanceof theirs.ZipError && error.code === 'NOT_FOUND',
      );
    });

    test('validating, measuring and copying', async () => {
      const reader = await open(await write(theirs.memory(), { prefix: 'stub' }));
      const results = [];
      for await (const { entry, error } of theirs.validate(reader)) results.push([entry.name, error]);
      assert.deepEqual(results, [['a.txt', undefined]]);
      assert.equal((await theirs.measureLayout(reader)).prefixSize, 4);
      assert.equal(await new Response(theirs.readPrefix(reader)).text(), 'stub');

      for (const { ZipWriter } of [ours, theirs]) {
        const writer = await ZipWriter.create(theirs.memory());
        await theirs.copyEntry(writer, reader, reader.entryAt(0), { name: 'copy.txt' });
        await writer.close();
        await expectText(writer.storage, 'copy.txt');
      }
    });

    test('extracting from a file and from a stream, and adding a folder', async () => {
      const bytes = (await write(theirs.memory())).bytes();
      await theirs.extractAll(await open(theirs.memory(bytes)), join(folder, 'tree'));
      await theirs.extractAll(await ours.ZipStreamReader.open([bytes], options), join(folder, 'piped'));
      assert.ok(readFileSync(join(folder, 'piped/a.txt'), 'utf8') === TEXT);

      const editor = await ours.ZipEditor.open(await write(theirs.file(join(folder, 'edited.zip'))), options);
      await theirs.addPath(editor, 'tree', { cwd: folder });
      await editor.commit();
      await editor.close();
      await expectText(editor.storage, 'tree/a.txt');
    });

    test('volumes', async () => {
      await write(ours.split(theirs.file(join(folder, 'set.zip')), { size: 1 << 20 }), { level: 0 });
      await expectText(theirs.file(join(folder, 'set.zip')), 'a.txt');
    });

    test('overlays', async () => {
      const storage = theirs.overlay(await write(ours.memory()), join(folder, 'overlay'));
      const editor = await ours.ZipEditor.open(storage, options);
      await editor.rename('a.txt', 'b.txt');
      await editor.commit();
      await editor.close();
      await expectText(storage, 'b.txt');
    });
  });
}
