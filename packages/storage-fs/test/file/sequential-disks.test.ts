import { join } from 'node:path';
import { split, ZipWriter } from '@zipwright/core';
import { expect, test } from 'vitest';
import { inChunks } from '../../../../test/support/data.js';
import { fileOn } from '../../src/file/storage.js';
import { quickDisk } from '../support/faulty-disk.js';
import { plant, survey } from '../support/trees.js';

function refuse(code: string, syscall: string): never {
  throw Object.assign(new Error(code), { code, syscall });
}

const DISKS = {
  'writes only at the end': {
    write: (fd, bytes, position) =>
      position === Number(quickDisk.stat(fd).size)
        ? quickDisk.write(fd, bytes, position)
        : refuse('EINVAL', 'write'),
  },
  'takes no position': { write: () => refuse('ESPIPE', 'write') },
  'cannot rename': { rename: () => refuse('ENOSYS', 'rename'), link: () => refuse('EPERM', 'link') },
};

test.for(Object.keys(DISKS))('a disk that %s names the way out, and keeps what it had', async (kind) => {
  const folder = plant({ 'old.zip': 'old' });
  const at = (name: string) => fileOn({ ...quickDisk, ...DISKS[kind] }, join(folder, name));
  for (const storage of [at('new.zip'), at('old.zip'), split(at('set.zip'), { size: 1 << 20 })]) {
    const writer = await ZipWriter.create(storage);
    const writing = writer
      .add('large', inChunks(new Uint8Array(3 << 20), 1 << 16))
      .then(() => writer.close());
    await expect(writing).rejects.toMatchObject({ code: 'IO_ERROR', remedy: { kind: 'stream' } });
    await writer.abort();
    expect(survey(folder)).toEqual({ 'old.zip': 'old' });
  }
});
