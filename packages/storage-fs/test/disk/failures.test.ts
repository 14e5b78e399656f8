// Disks of other systems, imitated by wrapping node:fs. mounts.check.ts has real ones.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { ZipEditor, ZipWriter } from '@zipwright/core';
import { addPath, extractAll, file, previewAdd, unzipFile, zipFolder } from '@zipwright/storage-fs';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { portableTarget } from '../../src/add/junctions.js';
import { fileOn } from '../../src/file/storage.js';
import { createArchive, entriesOf } from '../support/archives.js';
import { begin, commit, contents, stored } from '../support/commits.js';
import { quickDisk } from '../support/faulty-disk.js';
import { type Forged, forge, READERS } from '../support/forged.js';
import { patchFs, warningLog } from '../support/patched-fs.js';
import { modeOf, plant, survey } from '../support/trees.js';
import { systemError } from '../support/windows-disk.js';

const LARGE = 'x'.repeat(1_100_000);
const STATS = ['statSync', 'lstatSync', 'fstatSync'];
const refusing = (code: string) => () => {
  throw systemError(code, 'call');
};

let serial = 1000n;
const IDS = {
  'all 0': () => 0n,
  'shared by empty files': ({ ino, size }) => (Number(size) === 0 ? 999_999_999n : BigInt(ino)),
  'past 2^53': ({ ino }) => (300n << 48n) | BigInt(ino),
  'new at every call': () => ++serial,
};

function withIds(idOf): void {
  patchFs(STATS, (real, ...args) => {
    const stats = real(...args);
    if (stats) stats.ino = typeof stats.ino === 'bigint' ? idOf(stats) : Number(idOf(stats));
    return stats;
  });
}

/** Makes all below `root` ignore case, as exFAT does, and keep the spelling that a file was made with. */
function foldCase(root: string): void {
  const { readdirSync, existsSync } = fs;
  const spelled = (path: unknown): unknown => {
    if (typeof path !== 'string' || !path.startsWith(`${root}/`)) return path;
    const step = (folder: string, name: string): string => {
      const names = existsSync(`${folder}/.`) ? readdirSync(folder) : [];
      return `${folder}/${names.find((other) => other.toLowerCase() === name.toLowerCase()) ?? name}`;
    };
    return path
      .slice(root.length + 1)
      .split('/')
      .reduce(step, root);
  };
  const calls = ['lstatSync', 'openSync', 'mkdirSync', 'renameSync', 'rename', 'accessSync'];
  patchFs(calls, (real, ...args) => real(...args.map(spelled)));
}

describe.each(Object.entries(IDS))('with file ids that are %s', (_, idOf) => {
  test('archives are made, edited and extracted twice, and rivals still conflict', async () => {
    const tree = { a: '', b: '', 'd/c': 'c', 'd/e': 'e' };
    const [folder, out] = [plant(tree), scratch()];
    const path = join(folder, 'own.zip');
    withIds(idOf);
    await zipFolder(folder, path);
    for (const strategy of ['rewrite', 'in-place'] as const) {
      const [editor, rival] = await Promise.all([0, 1].map(() => ZipEditor.open(file(path), { strategy })));
      for (const each of [editor, rival]) await addPath(each, '.', { cwd: folder });
      await editor.commit();
      await expect(rival.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
      for (const each of [editor, rival]) await each[Symbol.asyncDispose]();
      await unzipFile(path, out, { existing: 'overwrite' });
    }
    expect(survey(out)).toEqual(tree);
  });

  test.each([true, false])('only the archive is left out for its descriptor (/proc: %s)', async (hasProc) => {
    const cwd = plant({ a: '', b: '', 'sub/out.zip': 'other' });
    const archive = fs.openSync(join(cwd, 'out.zip'), 'w');
    withIds(idOf);
    if (!hasProc) patchFs(['readlinkSync'], refusing('ENOENT'));
    const names = (await previewAdd('.', { cwd, archive })).map(({ name }) => name);
    fs.closeSync(archive);
    // Where nothing can identify it, the archive is rather listed than another file dropped.
    const isKnown = (hasProc && process.platform === 'linux') || idOf === IDS['past 2^53'];
    expect(names).toEqual(['a', 'b', ...(isKnown ? [] : ['out.zip']), 'sub/', 'sub/out.zip']);
  });

  test('a disk that folds case hides no duplicate, and the archive is known under any spelling', async () => {
    const folder = plant({ a: 'a', 'own.zip': 'old' });
    const out = scratch();
    foldCase(folder);
    withIds(idOf);
    await zipFolder(folder, join(folder, 'OWN.zip'));
    expect(await entriesOf(file(join(folder, 'own.zip')))).toEqual({ a: 'a' });
    const twins: Forged[] = [
      ['Name', '1'],
      ['name', '2'],
    ];
    const extract = async (into: string) =>
      extractAll(await READERS[0].open(forge(twins)), into, { existing: 'overwrite' });
    await expect(extract(folder)).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
    if (process.platform !== 'linux') return;
    plant({ Name: 'old', name: 'older' }, out);
    await extract(out);
    expect(survey(out)).toEqual({ Name: '1', name: '2' });
  });
});

test("all works without the system's realpath, and into a root that cannot be made", async () => {
  const [folder, out] = [plant({ 'd/a': 'a' }), scratch()];
  patchFs(['native'], refusing('EISDIR'), fs.realpathSync);
  patchFs(['mkdirSync'], (real, path, ...rest) => (path === out ? refusing('EPERM')() : real(path, ...rest)));
  await zipFolder(folder, join(folder, 'a.zip'));
  await unzipFile(join(folder, 'a.zip'), out);
  expect(survey(out)).toEqual({ 'd/a': 'a' });
});

describe.each(READERS)('extracting from $kind', ({ open }) => {
  test.each([
    ['times', ['futimesSync', 'lutimesSync'], 'EPERM', '-> small'],
    ['modes', ['chmodSync'], 'ENOTSUP', '-> small'],
    ['symlinks', ['symlinkSync'], 'EISDIR', 'small'],
  ])('to a disk without %s costs one warning', async (_, calls, code, link) => {
    const out = scratch();
    const { warnings, onWarning } = warningLog();
    const entries: Forged[] = [
      ['d/', '', { mode: 0o555 }],
      ['small', 's'],
      ['large', LARGE],
      ['l', '-> small'],
      ['m', '-> small'],
    ];
    const restore = patchFs(calls, refusing(code));
    await extractAll(await open(forge(entries)), out, { onWarning });
    restore();
    expect(survey(out)).toEqual({ 'd/': '', small: 's', large: LARGE, l: link, m: link });
    expect(warnings).toEqual([expect.stringMatching(/^METADATA_REFUSED/)]);
  });

  test('makes a junction where a symlink to a folder is not allowed', async () => {
    const out = scratch();
    patchFs(['symlinkSync'], (real, target, path, type) => (type ? real(target, path) : refusing('EPERM')()));
    const entries: Forged[] = [
      ['d/e/f', 'f'],
      ['j', '-> d'],
      ['k', '-> j/e'],
      ['l', '-> j/e/f'],
    ];
    await extractAll(await open(forge(entries)), out);
    expect(survey(out)).toEqual({ 'd/e/f': 'f', j: `-> ${out}/d`, k: `-> ${out}/j/e`, l: 'j/e/f' });
  });

  test('overwrites read-only files and outlasts a scanner, as Windows needs', async () => {
    const out = plant({ small: 'old', large: 'old' });
    for (const name of ['small', 'large']) fs.chmodSync(join(out, name), 0o444);
    const scanned = new Set();
    const obstacle = (from: string, to: string): Error | undefined => {
      if (fs.existsSync(to) && !(modeOf(to) & 0o200)) return systemError('EPERM', 'rename');
      return scanned.size < scanned.add(from).size ? systemError('EBUSY', 'rename') : undefined;
    };
    patchFs(['rename', 'renameSync'], (real, from, to, done) => {
      const error = obstacle(from, to);
      if (error && !done) throw error;
      return error ? done(error) : real(from, to, done);
    });
    const tree = { small: 'new', large: LARGE, fresh: LARGE };
    await extractAll(await open(forge(Object.entries(tree))), out, { existing: 'overwrite' });
    expect(survey(out)).toEqual(tree);
  });
});

test.each([
  [0, 'sync'],
  [1, 'sync'],
  [0, 'chmod'],
])('a commit that keeps %i bytes warns once if the disk refuses to %s', async (keep, call) => {
  const folder = plant({ 'a.zip': 'old' });
  const { warnings, onWarning } = warningLog();
  await commit(
    fileOn({ ...quickDisk, [call]: refusing('EINVAL') }, join(folder, 'a.zip')),
    { keep, onWarning },
    'k',
  );
  expect([contents(folder), warnings]).toEqual([{ 'a.zip': keep ? 'ok' : 'k' }, ['METADATA_REFUSED']]);
});

test.each([
  ['C:\\app\\.store\\x\\', '../.store/x'],
  ['c:\\APP\\modules', '.'],
  ['C:\\apple', 'C:/apple'],
  ['D:\\app\\x', 'D:/app/x'],
  ['..\\y', '../y'],
])('a Windows link to %s is stored as %s', (target, expected) => {
  expect(portableTarget('C:\\app\\modules\\x', target, 'C:\\app')).toBe(expected);
});

test('a lost write that only an early sync reports fails the commit', async () => {
  const folder = plant({ 'a.zip': 'old' });
  let syncs = 0;
  const sync = async () => (syncs++ === 0 ? refusing('EIO')() : undefined);
  const storage = fileOn({ ...quickDisk, sync, write: (_, { length }) => length }, join(folder, 'a.zip'));
  await expect(commit(storage, { keep: 0 }, Buffer.allocUnsafe(33 << 20))).rejects.toMatchObject({
    code: 'IO_ERROR',
  });
  expect(contents(folder)).toEqual({ 'a.zip': 'old' });
});

test.each([0, 1])(
  "a rival's commit is noticed by content when the disk's stats are cached (%i)",
  async (keep) => {
    const path = join(plant({ 'a.zip': 'old' }), 'a.zip');
    const cached = quickDisk.lstat(path);
    const stale = (stats) => (stats?.isFile() && stats.size === cached.size ? cached : stats);
    const stat = (fd: number) => stale(quickDisk.stat(fd));
    const storage = fileOn({ ...quickDisk, stat, lstat: (name) => stale(quickDisk.lstat(name)) }, path);
    const late = await begin(storage, { keep, ifVersion: (await stored(storage)).version }, 'ours!');
    await commit(fileOn(quickDisk, path), { keep: 0 }, 'new');
    await expect(late.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
  },
);

test('a share that describes an open file by its path does not mix it with its successor', async () => {
  const path = join(plant({ 'a.zip': 'old' }), 'a.zip');
  let opened = 0;
  const open = (name: string, flags: number): number => {
    const fd = quickDisk.open(name, flags);
    if (opened++ === 0) fs.renameSync(join(plant({ next: 'successor' }), 'next'), path);
    return fd;
  };
  const storage = fileOn({ ...quickDisk, open, stat: () => quickDisk.lstat(path) }, path);
  expect((await stored(storage)).text).toBe('successor');
});

test('errors name a write-protected archive, and a folder that takes no files', async () => {
  const folder = scratch();
  const path = join(folder, 'a.zip');
  await createArchive(file(path), { a: 'a' });
  const editor = await ZipEditor.open(fileOn({ ...quickDisk, checkWritable: refusing('EACCES') }, path));
  await editor.remove('a');
  await expect(editor.commit()).rejects.toMatchObject({ code: 'READ_ONLY' });
  await editor[Symbol.asyncDispose]();
  await expect(ZipWriter.create(fileOn({ ...quickDisk, mkdir: refusing('EACCES') }, path))).rejects.toThrow(
    `the folder ${folder}`,
  );
  expect(await entriesOf(file(path))).toEqual({ a: 'a' });
});

test("under Node's permission model all is kept, and a writer that nobody closes leaves nothing", () => {
  const folder = plant({ 'tree/a': 'a' });
  fs.utimesSync(join(folder, 'tree/a'), 1e9, 1e9);
  const script = `import { split, ZipEditor, ZipWriter } from '@zipwright/core';
    import { file, unzipFile, zipFolder } from '@zipwright/storage-fs';
    const at = (name) => process.argv[1] + '/' + name;
    await zipFolder(at('tree'), at('a.zip'));
    for (const strategy of ['rewrite', 'in-place'])
      await (await ZipEditor.open(file(at('a.zip')), { strategy, commit: 'auto' })).add(strategy, 'x');
    await unzipFile(at('a.zip'), at('out'));
    for (const storage of [file(at('a.zip')), split(file(at('b.zip')), { size: 65536 })])
      await (await ZipWriter.create(storage)).add('forgotten', new Uint8Array(500000));`;
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const args = ['--no-warnings', flag, '--allow-fs-read=*', '--allow-fs-write=*', '--input-type=module'];
  const { stderr, status } = spawnSync(process.execPath, [...args, '-e', script, folder], {
    encoding: 'utf8',
  });
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
  expect(fs.readdirSync(folder)).toEqual(['a.zip', 'out', 'tree']);
  expect(survey(join(folder, 'out'))).toEqual({ a: 'a', rewrite: 'x', 'in-place': 'x' });
  expect([fs.statSync(join(folder, 'out/a')).mtimeMs, modeOf(folder, 'a.zip')]).toEqual([
    1e12,
    modeOf(folder, 'tree/a'),
  ]);
});

test('the archive is known by its descriptor where a path gives another device, as on recent Windows', async () => {
  const cwd = plant({ a: '' });
  const archive = fs.openSync(join(cwd, 'out.zip'), 'w');
  patchFs(['readlinkSync'], refusing('ENOENT'));
  patchFs(['lstatSync'], (real, ...args) => {
    const stats = real(...args);
    return stats && Object.assign(stats, { dev: typeof stats.dev === 'bigint' ? 0n : 0 });
  });
  const names = (await previewAdd('.', { cwd, archive })).map(({ name }) => name);
  fs.closeSync(archive);
  expect(names).toEqual(['a']);
});
