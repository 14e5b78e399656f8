import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  file,
  nameToPath,
  overlay,
  previewAdd,
  unzipFile,
  unzipFileSync,
  zipFolder,
} from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';

test.for(['s3://bucket/x', 'HTTPS://me:s3cret@127.0.0.1/x'])('takes %s for no path', async (url) => {
  const folder = scratch();
  const archive = join(folder, 'a.zip');
  await zipFolder(folder, archive);
  for (const call of [
    () => unzipFile(archive, url),
    () => unzipFileSync(archive, url),
    () => unzipFile(url, folder),
    () => zipFolder(folder, url),
    () => zipFolder(url, archive),
    () => previewAdd([url]),
    () => overlay(file(archive), url),
    () => file(url),
  ]) {
    const error = await (async () => call())().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toContain('put ./ before');
    expect(error.message).not.toContain('s3cret');
  }
  expect(readdirSync(folder)).toEqual(['a.zip']);
});

test.for(['./s3://bucket', 'c://folder'])('takes %s for a path', (path) => {
  expect(nameToPath('a', path)).toBe(join(path, 'a'));
});
