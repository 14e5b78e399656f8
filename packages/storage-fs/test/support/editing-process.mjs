// Adds entries named PREFIX0, PREFIX1, ... with one commit each, and prints each name once it has landed.
// It starts when its input ends, so that rivals can start together.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { ZipEditor } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';

const [path, strategy, prefix, count] = process.argv.slice(2);
writeSync(1, 'ready\n');
await once(process.stdin.resume(), 'end');
for (let index = 0; index < Number(count); ) {
  const name = prefix + index;
  const editor = await ZipEditor.open(file(path), { commit: 'manual', strategy });
  try {
    await editor.add(name, name.repeat(20_000));
    await editor.commit();
    writeSync(1, `${name}\n`);
    index++;
  } catch (error) {
    if (error.code !== 'CONFLICT') throw error;
    await editor.rollback();
  }
  await editor.close();
}
