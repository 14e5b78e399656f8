// Jobs that mounts.check.ts runs among its mounts. `one` and `two` are two views of the folder `real`.
import assert from 'node:assert/strict';
import { ZipEditor, ZipWriter } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';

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

  async mounted() {
    await add('box/a.zip', 'rewrite', 'rewrite').catch(({ code, message }) => console.log(code, message));
    await add('box/a.zip', 'in-place', 'in-place');
  },
};

const [job, ...args] = process.argv.slice(2);
await jobs[job](...args);
