// Jobs that mounts.check.ts runs among its mounts. `one` and `two` are two views of the folder `real`.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { extractAll, file, previewExtract } from '@zipwright/storage-fs';

/** An archive in which each entry holds its own name. */
async function archiveOf(names) {
  const writer = await ZipWriter.create(file('one/names.zip'));
  for (const name of names) await writer.add(name, name);
  await writer.close();
  return ZipReader.open(file('one/names.zip'));
}

async function add(path, strategy, name, content = 'x') {
  const editor = await ZipEditor.open(file(path), { strategy });
  await editor.add(name, content);
  await editor.commit().finally(() => editor[Symbol.asyncDispose]());
}

const jobs = {
  /** The rival's change keeps the size, and lies far from the end, so only a fresh time tells of it. */
  async turns() {
    const writer = await ZipWriter.create(file('real/a.zip'));
    await Promise.all(Array.from({ length: 2000 }, (_, index) => writer.add(`${index}`, 'x')));
    await writer.close();
    for (const theirs of ['rewrite', 'in-place']) {
      for (const ours of ['rewrite', 'in-place']) {
        for (const name of ['1', `${theirs} ${ours}`]) {
          const late = await ZipEditor.open(file('one/a.zip'), { strategy: ours });
          await late.add('late', 'x');
          await add('two/a.zip', theirs, name, ours[0]);
          await assert.rejects(late.commit(), { code: 'CONFLICT' });
          await late.refresh();
          assert.equal(await late.text(name), ours[0]);
          await late[Symbol.asyncDispose]();
        }
      }
    }
  },

  async race(view, strategy) {
    for (let index = 0; index < 10; ) {
      try {
        await add(`${view}/a.zip`, strategy, `${view}-${index}`);
        console.log(`${view}-${index++}`);
      } catch (error) {
        if (error.code !== 'CONFLICT') throw error;
      }
    }
  },

  async folding() {
    mkdirSync('one/empty');
    for (const [names, expected] of [
      [['Readme', 'README'], 'DUPLICATE_NAME'],
      [['\u00c9', '\u00e9'], 'DUPLICATE_NAME'],
      [['\u00e9', 'e\u0301', 'ss', '\u00df'], undefined],
    ]) {
      const reader = await archiveOf(names);
      for (const folder of [
        `one/in-root-${names.length}-${names[0]}`,
        `one/empty/${names.length}-${names[0]}`,
      ]) {
        for (const call of [previewExtract, extractAll]) {
          const { code } = await call(reader, folder).catch((error) => error);
          assert.equal(code, expected, `${call.name} ${folder}`);
        }
      }
      await reader.close();
    }
  },

  async windowsNames() {
    const forbidden = [...'"*:<>?|\x01'].map((character) => `in${character}side`);
    const names = [
      ...forbidden,
      'dot.',
      'space ',
      'CON',
      'nul.txt',
      'com1.tar.gz',
      'aux/a',
      'what?/b',
      'end./c',
    ];
    const reader = await archiveOf(names);
    const refused = [];
    await assert.rejects(extractAll(reader, 'one/plain', { onError: (_, { name }) => refused.push(name) }));
    assert.deepEqual(refused, names);
    const options = { windowsNames: 'replace', duplicateNames: 'number' };
    const previews = await previewExtract(reader, 'one/out', options);
    assert.equal((await extractAll(reader, 'one/out', options)).files, names.length);
    assert.deepEqual(
      previews.map(({ path }) => readFileSync(path, 'utf8')),
      names,
    );
    await reader.close();
  },

  async mounted() {
    await add('box/a.zip', 'rewrite', 'rewrite').catch(({ code, message }) => console.log(code, message));
    await add('box/a.zip', 'in-place', 'in-place');
  },
};

const [job, ...args] = process.argv.slice(2);
await jobs[job](...args);
