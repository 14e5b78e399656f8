import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { VolumeTransaction } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import type { Disk } from '../../src/disk/disk.js';
import { ownFilesOf } from '../../src/file/own-files.js';
import { fileOn } from '../../src/file/storage.js';
import { begin, commit, commitSet, contents, stored } from '../support/commits.js';
import { quickDisk } from '../support/faulty-disk.js';

function setUp(content?: string, name = 'a.zip'): { folder: string; path: string } {
  const folder = scratch();
  const path = join(folder, name);
  if (content !== undefined) fs.writeFileSync(path, content);
  return { folder, path };
}

describe.each([0, 3])('keeping %i bytes', (keep) => {
  const result = `${'old'.slice(0, keep)}new`;

  test.each(['a.zip', `${'é'.repeat(125)}.zip`])(
    'commits, patches and leaves nothing behind (%#)',
    async (name) => {
      const { folder, path } = setUp('old tail', name);
      const storage = file(pathToFileURL(path));
      const transaction = await begin(storage, { keep }, 'n', '??');
      await transaction.patch?.(keep + 1, Buffer.from('ew'));
      await expect(transaction.patch?.(keep - 1, Buffer.from('x'))).rejects.toThrow(RangeError);
      expect((await stored(storage)).text).toBe('old tail');
      await transaction.commit();
      await transaction.abort();
      await expect(transaction.write(Buffer.from('x'))).rejects.toThrow(TypeError);
      expect(contents(folder)).toEqual({ [name]: result });
    },
  );

  test('an abort leaves the file and its version', async () => {
    const { folder, path } = setUp('old');
    const old = await stored(file(path));
    await (await begin(file(path), { keep }, 'new')).abort();
    expect([await stored(file(path)), contents(folder)]).toEqual([old, { 'a.zip': 'old' }]);
  });

  test('keeps mode and owner, and the temporary file is private', async () => {
    const { folder, path } = setUp('old');
    if (process.getuid?.() === 0) fs.chownSync(path, 12345, 54321);
    fs.chmodSync(path, 0o660);
    const { mode, uid, gid } = fs.statSync(path);
    const transaction = await begin(file(path), { keep }, 'new');
    const temporary = fs.readdirSync(folder).filter((name) => name.endsWith('.tmp'));
    expect(temporary.map((name) => fs.statSync(join(folder, name)).mode & 0o777)).toEqual([0o600]);
    await transaction.commit();
    expect(fs.statSync(path)).toMatchObject({ mode, uid, gid });
  });

  test('writes through a symlink', async () => {
    const { folder, path } = setUp('old');
    const link = join(scratch(), 'link.zip');
    fs.symlinkSync(path, link);
    await commit(file(link), { keep }, 'new');
    expect([fs.readlinkSync(link), contents(folder)]).toEqual([path, { 'a.zip': result }]);
  });

  test('survives short reads and writes', async () => {
    const { path } = setUp('old tail');
    const read: Disk['read'] = (fd, into, at) => quickDisk.read(fd, into.subarray(0, 2), at);
    const write: Disk['write'] = (fd, bytes, at) => quickDisk.write(fd, bytes.subarray(0, 2), at);
    const storage = fileOn({ ...quickDisk, read, write }, path);
    await commit(storage, { keep }, 'new');
    expect((await stored(storage)).text).toBe(result);
  });

  test('every commit has a new version, even when clock, size and inode stand still', async () => {
    const { path } = setUp(result);
    const frozen = 1_700_000_000_000_000n;
    fs.utimesSync(path, 1_700_000_000, 1_700_000_000);
    const disk: Disk = {
      ...quickDisk,
      stat: (fd) => Object.assign(quickDisk.stat(fd), { ino: 1n }),
      lstat(name) {
        const stats = quickDisk.lstat(name);
        return stats && Object.assign(stats, { ino: 1n });
      },
      write: (fd, bytes, at) =>
        Promise.resolve(quickDisk.write(fd, bytes, at)).finally(() => quickDisk.setModified(fd, frozen)),
      setModified: (fd, time) => quickDisk.setModified(fd, time - (time % 2_000_000n)),
    };
    const versions = new Set<string | undefined>();
    for (let round = 0; round < 4; round++) {
      const ifVersion = (await stored(fileOn(disk, path))).version;
      versions.add(ifVersion);
      await commit(fileOn(disk, path), { keep, ifVersion }, 'new');
    }
    expect(versions.size).toBe(4);
  });

  test('of two rivals, one lands', async () => {
    const { folder, path } = setUp('old');
    const options = { keep, ifVersion: (await stored(file(path))).version };
    const rivals = [await begin(file(path), options, 'new'), await begin(file(path), options, 'new')];
    const outcomes = await Promise.all(rivals.map((rival) => rival.commit().catch((error) => error.code)));
    expect(outcomes.sort()).toEqual(['CONFLICT', undefined]);
    await expect(begin(file(path), options)).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(contents(folder)).toEqual({ 'a.zip': result });
  });
});

test('a dangling symlink gets its target', async () => {
  const { folder, path } = setUp();
  fs.symlinkSync('second', path);
  fs.symlinkSync('real.zip', join(folder, 'second'));
  await commit(file(path), { keep: 0, ifVersion: null }, 'new');
  expect([fs.readlinkSync(path), contents(folder)['real.zip']]).toEqual(['second', 'new']);
});

test('a file that appears at the last moment is not replaced', async () => {
  const { folder, path } = setUp();
  const link: Disk['link'] = (from, to) => {
    fs.writeFileSync(to, 'theirs');
    return quickDisk.link(from, to);
  };
  const committed = commit(fileOn({ ...quickDisk, link }, path), { keep: 0, ifVersion: null }, 'ours');
  await expect(committed).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(contents(folder)).toEqual({ 'a.zip': 'theirs' });
});

test('says what is wrong with a path', async () => {
  const { folder, path } = setUp();
  const pipes = crossCheck('mkfifo', () => run('mkfifo', [path])) ? [path] : [];
  const code = 'UNSUPPORTED_FILE';
  await expect(file(join(folder, 'no/a.zip')).open()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  for (const bad of [folder, ...pipes]) {
    await expect(file(bad).open()).rejects.toMatchObject({ code });
    await expect(begin(file(bad), { keep: 0 })).rejects.toMatchObject({ code });
  }
  expect(() => file('')).toThrow(TypeError);
  expect(fs.readdirSync(folder)).toHaveLength(pipes.length);
});

test('a source outlives a rewrite, and closing waits for its reads', async () => {
  const { path } = setUp();
  const old = Buffer.from(noise(300_000));
  await commit(file(path), { keep: 0 }, old);
  const read: Disk['read'] = (...args) => new Promise(setImmediate).then(() => quickDisk.read(...args));
  const source = await fileOn({ ...quickDisk, read }, path).open();
  await commit(file(path), { keep: 0 }, 'new');
  const reading = source.read(0, source.size);
  await Promise.all([source.close(), source.close()]);
  expect(old.equals(await reading)).toBe(true);
  await expect(source.read(0, 1)).rejects.toThrow(TypeError);
});

test('offers the CRC-32 of zlib', () => {
  const { crc32 } = file('a.zip');
  expect(crc32?.(Buffer.from('6789'), crc32(Buffer.from('12345'), 0))).toBe(0xcbf43926);
  expect(crc32?.(new Uint8Array(), 7)).toBe(7);
});

test('knows its own files', async () => {
  const { folder, path } = setUp('old');
  const storage = file(path);
  const transaction = await begin(storage, { keep: 0 });
  const own = [...fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }), 'a.zip.zipwright-journal'];
  const others = ['a.zip.bak', 'b.zip', 'sub/a.zip', 'a.z01', 'b.z01', 'a.zip.001'];
  const matching = (names: string[], owns: (path: string) => boolean): string[] =>
    names.filter((name) => owns(join(folder, name)));
  expect(matching([...own, ...others], ownFilesOf({ ...storage }))).toEqual(own);
  await transaction.abort();
  await commitSet(storage, {});
  expect(matching(others, ownFilesOf(storage))).toEqual(['a.z01', 'a.zip.001']);
  expect(ownFilesOf(undefined)(path)).toBe(false);
});

describe('volumes', () => {
  test('hold one handle, take patches and appear at the commit', async () => {
    const { folder, path } = setUp('stale', 'a.z999');
    let handles = 0;
    let most = 0;
    const disk: Disk = {
      ...quickDisk,
      open(...args) {
        const fd = quickDisk.open(...args);
        most = Math.max(most, ++handles);
        return fd;
      },
      close(fd) {
        handles--;
        quickDisk.close(fd);
      },
    };
    const { volumes } = fileOn(disk, join(folder, 'a.zip'));
    const set = (await volumes?.begin?.()) as VolumeTransaction;
    for (let volume = 0; volume < 200; volume++) {
      await set.write(Buffer.from('..'));
      await set.patch?.(volume, 0, Buffer.from('A'));
      await set.endVolume(`a.z${volume}`);
    }
    await set.patch?.(7, 1, Buffer.from('B'));
    await expect(volumes?.open('a.z7')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await set.commit(['a.z999']);
    expect([most, handles, fs.readdirSync(folder).length, fs.existsSync(path)]).toEqual([1, 0, 200, false]);
    expect(contents(folder)).toMatchObject({ 'a.z7': 'AB', 'a.z199': 'A.' });
  });

  test('refuse a name that is a path or a folder', async () => {
    const { folder, path } = setUp('old');
    fs.mkdirSync(join(folder, 'a.z01'));
    const before = contents(folder);
    await expect(commitSet(file(path), { '../a.z01': 'x' })).rejects.toThrow(TypeError);
    await expect(commitSet(file(path), { 'a.z01': 'x', 'a.zip': 'y' })).rejects.toMatchObject({
      code: 'UNSUPPORTED_FILE',
    });
    expect(contents(folder)).toEqual(before);
  });
});
