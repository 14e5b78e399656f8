import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { file, previewAdd, zipFolder, zipFolderSync } from '@zipwright/storage-fs';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { entriesOf } from '../support/archives.js';
import { patchFs } from '../support/patched-fs.js';
import { plant } from '../support/trees.js';
import { systemError } from '../support/windows-disk.js';

describe.each([zipFolder, zipFolderSync])('with onError (%#)', (zip) => {
  test.each([
    ['readdirSync', /tree$/],
    ['lstatSync', /tree.sub$/],
    ['openSync', /precious$/],
  ] as const)('a good archive stays when %s leaves no file', async (call, refused) => {
    const [folder, archive] = [
      join(plant({ 'tree/sub/precious': '1', 'tree/link': '-> sub' }), 'tree'),
      join(scratch(), 'a.zip'),
    ];
    await zip(folder, archive);
    patchFs([call], (real, path, ...rest) => {
      if (refused.test(path)) throw systemError('EACCES', call);
      return real(path, ...rest);
    });
    await expect(async () => zip(folder, archive, { onError() {} })).rejects.toMatchObject({
      code: 'IO_ERROR',
    });
    expect(await entriesOf(file(archive))).toEqual({ link: 'sub', 'sub/': '', 'sub/precious': '1' });
  });
});

test.for([
  [{ 'META-INF/container.xml': '' }, 'mimetype'],
  [{}, 'A'],
])('a mimetype comes first unasked only beside the parts of a document (%j)', async ([parts, first]) => {
  const root = plant({ A: '', mimetype: 'application/epub+zip', ...parts });
  expect((await previewAdd(root, { root }))[0].name).toBe(first);
});

test.for([zipFolder, zipFolderSync])(
  'a good archive stays when all files lie behind a dead link (%#)',
  async (zip) => {
    const root = plant({ 'disk/precious': '1', 'tree/data': '-> ../disk' });
    const run = async (name, options = {}) =>
      zip(join(root, 'tree'), join(root, name), { followSymlinks: true, ...options });
    await run('a.zip');
    const before = readFileSync(join(root, 'a.zip'));
    rmSync(join(root, 'disk'), { recursive: true });
    for (const options of [
      {},
      { include: 'precious' },
      { filter: /precious/ },
      { filter: (name) => name !== 'data' },
    ]) {
      const codes = [];
      const onWarning = ({ code }) => codes.push(code);
      await expect(run('a.zip', { ...options, onWarning })).rejects.toMatchObject({ code: 'NOT_FOUND' });
      expect(codes).toContain('SKIPPED');
    }
    expect(readFileSync(join(root, 'a.zip'))).toEqual(before);
    await run('new.zip');
  },
);

test('progress never counts a file that is left out', async () => {
  patchFs(['openSync'], (real, path, ...rest) => {
    if (/closed\d$/.test(path)) throw systemError('EACCES', 'open');
    return real(path, ...rest);
  });
  const counts = new Set();
  const folder = plant({ closed1: '1', closed2: '2', closed3: '3' });
  const options = { onError() {}, onProgress: ({ entries }) => counts.add(entries) };
  await expect(zipFolder(folder, join(scratch(), 'a.zip'), options)).rejects.toThrow();
  expect([...counts]).toEqual([0]);
});

test('a symlink and a path behind it can both be added', async () => {
  const cwd = plant({ 'disk/sub/f': '1', 't/l': '-> ../disk' });
  const names = (await previewAdd(['t', 't/l/sub'], { cwd })).map(({ name }) => name);
  expect(names).toEqual(['t/', 't/l', 't/l/sub/', 't/l/sub/f']);
});
