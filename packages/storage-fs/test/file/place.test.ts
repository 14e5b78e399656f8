import { join } from 'node:path';
import { ZipEditor } from '@zipwright/core';
import { expect, test } from 'vitest';
import type { Disk } from '../../src/disk/disk.js';
import { fileOn } from '../../src/file/storage.js';
import { createArchive } from '../support/archives.js';
import { folders } from '../support/crashes.js';
import { quickDisk } from '../support/faulty-disk.js';
import { systemError } from '../support/windows-disk.js';

test.each([
  ['in-place', 'EPERM'],
  ['rewrite', 'EIO'],
] as const)('a folder that cannot be synced gives a warning (%s, %s)', async (strategy, code) => {
  const sync: Disk['sync'] = async (fd) => {
    if (quickDisk.stat(fd).isDirectory()) throw systemError(code, 'fsync');
  };
  const storage = fileOn({ ...quickDisk, sync }, join(folders()(), 'a.zip'));
  await createArchive(storage, { a: 'a' });
  const codes: string[] = [];
  const editor = await ZipEditor.open(storage, { strategy, onWarning: ({ code }) => codes.push(code) });
  await editor.add('b', 'b');
  await editor.commit();
  await editor.close();
  expect(codes).toEqual(['METADATA_REFUSED']);
});
