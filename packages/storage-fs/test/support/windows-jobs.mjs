// Jobs that windows.check.ts runs under Windows' Node, in a folder that it has prepared: `node windows-jobs.mjs JOB`.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join, parse } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { deflate } from '@zipwright/codec-deflate';
import { split, ZipEditor, ZipReader, ZipStreamReader, ZipWriter } from '@zipwright/core';
import * as files from '@zipwright/storage-fs';

const { addPath, diff, extractAll, file, overlay, unzipFile, updatePath, zipFolder } = files;
const codecs = [deflate()];
/** libuv's UV_FS_O_EXLOCK. It shares nothing, as most Windows programs do. */
const UNSHARED = 0x10000000;

async function using(opening, use) {
  const opened = await opening;
  try {
    return await use(opened);
  } finally {
    await opened.rollback?.();
    await opened.close();
  }
}

const read = (storage, use) => using(ZipReader.open(storage, { codecs }), use);
const edit = (storage, strategy, change) =>
  using(ZipEditor.open(storage, { codecs, strategy }), async (editor) => {
    await change(editor);
    await editor.commit();
  });

/** The names of all entries, each of which has passed its CRC. */
const namesIn = (path) =>
  read(file(path), async (reader) => {
    for (const entry of reader.entries()) await reader.bytes(entry);
    return Array.from(reader.entries(), ({ name }) => name);
  });

async function start(path) {
  const writer = await ZipWriter.create(file(path));
  await writer.add('first', '1');
  await writer.close();
}

/** Starts a process that edits once its input is closed. */
async function startEditing(path, strategy, prefix, count) {
  const script = fileURLToPath(new URL('editing-process.mjs', import.meta.url));
  const child = spawn(process.execPath, [script, path, strategy, prefix, `${count}`]);
  let [output, errors] = ['', ''];
  child.stdout.on('data', (chunk) => (output += chunk));
  child.stderr.on('data', (chunk) => (errors += chunk));
  const ended = once(child, 'close').then(([code]) => ({
    code,
    errors,
    landed: output.split('\n').slice(1, -1),
  }));
  await Promise.race([once(child.stdout, 'data'), ended]);
  return { child, ended };
}

const jobs = {
  async tree() {
    await zipFolder('tree', 'tree.zip', { codecs });
    await unzipFile('tree.zip', 'copy', { codecs });
    await unzipFile('tree.zip', 'copy', { codecs, existing: 'overwrite' });
    await extractAll(await ZipStreamReader.open(fs.createReadStream('tree.zip'), { codecs }), 'piped');
    for (const folder of ['copy', 'piped']) assert.deepEqual(await diff('tree', folder), []);
    const root = parse(process.cwd()).root;
    const rename = (name) => join(process.cwd().slice(root.length), 'rooted', name);
    await unzipFile('tree.zip', root, { codecs, rename, filter: 'ünï/', followExistingSymlinks: true });

    fs.copyFileSync('tree.zip', 'edited.zip');
    fs.writeFileSync('copy\\new.txt', 'new');
    fs.rmSync('copy\\ünï', { recursive: true });
    await edit(file('EDITED.zip'), 'rewrite', (editor) =>
      updatePath(editor, 'copy', { root: 'copy', delete: true }),
    );
    await edit(file('edited.zip'), 'in-place', (editor) => editor.rename('new.txt', 'newer.txt'));
    await edit(overlay(file('tree.zip'), 'mods'), 'rewrite', (editor) => editor.add('a', '1'));
    await edit(overlay(file('tree.zip'), 'mods'), 'rewrite', (editor) => editor.add('a', '2'));
    assert.equal(await read(overlay(file('tree.zip'), 'mods'), (reader) => reader.text('a')), '2');
    for (const size of [500_000, 900_000]) {
      const writer = await ZipWriter.create(split(file('set.zip'), { size }));
      await addPath(writer, 'tree\\large.bin');
      await writer.close();
    }
    assert.deepEqual(await namesIn('set.zip'), ['tree/large.bin']);

    const links = await ZipWriter.create(file('links.zip'));
    await links.add('target', 'target');
    await links.add('link', 'target', { type: 'symlink' });
    await links.close();
    await unzipFile('links.zip', 'links');
    // A symlink where the user may make one, and otherwise a file that holds its target.
    assert.equal(fs.readFileSync('links\\link', 'utf8'), 'target');

    fs.mkdirSync('self');
    for (let round = 0; round < 2; round++)
      await zipFolder('SELF', round ? 'self\\OWN.ZIP' : 'self\\own.zip');
    assert.deepEqual(await namesIn('self\\own.zip'), []);
  },

  async synced() {
    await start('a.zip');
    // A folder that cannot be synced gives a warning.
    const onWarning = ({ message }) => assert.fail(message);
    await using(
      ZipEditor.open(file('a.zip'), { strategy: 'in-place', commit: 'auto', onWarning }),
      (editor) => editor.add('a', 'a'),
    );
  },

  async readers() {
    for (const strategy of ['rewrite', 'in-place']) {
      const path = `${strategy}.zip`;
      await start(path);
      const reader = await ZipReader.open(file(path));
      // Not Zipwright's, so it stands for a reader in another process.
      const stranger = fs.openSync(path, 'r');
      await using(ZipEditor.open(file(path), { strategy, commit: 'auto' }), async (editor) => {
        for (const name of 'abc') await editor.add(name, name);
      });
      assert.deepEqual([reader.count, await reader.text('first')], [1, '1']);
      await reader.close();
      fs.closeSync(stranger);
      assert.deepEqual(await namesIn(path), ['first', 'a', 'b', 'c']);
    }
    const before = fs.readFileSync('rewrite.zip');
    const exclusive = fs.openSync('rewrite.zip', UNSHARED);
    await assert.rejects(start('rewrite.zip'), { code: 'IO_ERROR', message: /Another program has it open/ });
    setTimeout(() => fs.closeSync(exclusive), 200);
    assert.equal(await read(file('rewrite.zip'), (reader) => reader.info.size), before.length);
    assert.deepEqual(fs.readFileSync('rewrite.zip'), before);
  },

  async killed() {
    await start('killed.zip');
    let committed = ['first'];
    for (const [round, strategy] of ['rewrite', 'in-place', 'rewrite', 'in-place'].entries()) {
      const { child, ended } = await startEditing('killed.zip', strategy, `${round}-`, Infinity);
      child.stdin.end();
      await Promise.race([once(child.stdout, 'data'), ended]);
      await sleep(7 + round * 11);
      child.kill('SIGKILL');
      const { landed, errors } = await ended;
      assert.equal(errors, '');
      const seen = await namesIn('killed.zip');
      // The last commit may have landed without being announced.
      assert.deepEqual(
        seen.filter((name) => name !== `${round}-${landed.length}`),
        [...committed, ...landed],
      );
      committed = seen;
    }
    await edit(file('killed.zip'), 'rewrite', (editor) => editor.add('last', '1'));
  },

  async rivals() {
    await start('rivals.zip');
    const strategies = ['in-place', 'rewrite', 'rewrite'];
    const rivals = await Promise.all(
      strategies.map((strategy, at) => startEditing('rivals.zip', strategy, `${at}-`, 6)),
    );
    for (const { child } of rivals) child.stdin.end();
    const results = Promise.all(rivals.map(({ ended }) => ended));
    for (let seen = []; !(await Promise.race([results, sleep(20)])); ) {
      const names = await namesIn('rivals.zip');
      assert.deepEqual(names.slice(0, seen.length), seen);
      seen = names;
    }
    for (const { code, errors } of await results) assert.deepEqual({ code, errors }, { code: 0, errors: '' });
    const landed = (await results).flatMap((result) => result.landed);
    assert.deepEqual((await namesIn('rivals.zip')).sort(), [...landed, 'first'].sort());
    // Where a removed file lingers while a rival has it open, the next writer clears up.
    await file('rivals.zip').recover();
  },
};

assert.equal(process.platform, 'win32');
await jobs[process.argv[2]]();
