import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { file } from '@zipwright/storage-fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { issueToken } from '../../src/file/owner.js';
import { fileOn } from '../../src/file/storage.js';
import { begin, commit, contents } from '../support/commits.js';
import { stalling } from '../support/faulty-disk.js';

function archive(): string {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, 'old');
  return path;
}

const markersOf = (path: string): string => join(dirname(path), '.a.zip.zipwright-lock');

/** Leaves what a writer with this token has on disk while it commits. */
function pretendWriter(path: string, token: string, age = 0): void {
  mkdirSync(markersOf(path));
  writeFileSync(join(dirname(path), `.a.zip.zipwright-${token}.tmp`), 'half');
  const time = new Date(Date.now() - age);
  for (const kind of ['lock', 'draft']) {
    writeFileSync(join(markersOf(path), `${token}.${kind}`), '');
    utimesSync(join(markersOf(path), `${token}.${kind}`), time, time);
  }
}

async function expectNoObstacle(path: string): Promise<void> {
  await commit(file(path), { keep: 0, signal: AbortSignal.timeout(10_000) }, 'new');
  expect(contents(dirname(path))).toEqual({ 'a.zip': 'new' });
}

async function expectToWait(path: string): Promise<void> {
  const controller = new AbortController();
  const transaction = await begin(file(path), { keep: 0, signal: controller.signal }, 'new');
  setTimeout(() => controller.abort('gave up'), 50);
  await expect(transaction.commit()).rejects.toBe('gave up');
  expect(readFileSync(path, 'utf8')).toBe('old');
}

describe.runIf(process.platform === 'linux')('an owner on this machine', () => {
  const [realm] = issueToken().split('-');
  const status = (pid: number): string[] =>
    readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ');
  const tokenOf = (pid: number, start = status(pid)[19]): string => `${realm}-${pid}-${pid}-${start}-x-1`;

  test('is waited for while it lives, however old its lock', async () => {
    const path = archive();
    pretendWriter(path, tokenOf(process.ppid), 3_600_000);
    await expectToWait(path);
  });

  test('is dead when its process id has been reused', async () => {
    const path = archive();
    pretendWriter(path, tokenOf(process.ppid, '1234567890123'));
    await expectNoObstacle(path);
  });

  test('is dead when it is a zombie', async () => {
    const idle = '"$0" -e "setTimeout(() => {}, 60_000)"';
    const parent = spawn('sh', ['-c', `${idle} & echo $!; exec ${idle}`, process.execPath]);
    onTestFinished(() => void parent.kill());
    const pid = Number(`${(await once(parent.stdout, 'data'))[0]}`);
    // The shell would reap its child, so that ends only once the shell has become Node.
    const parentName = () => readFileSync(`/proc/${parent.pid}/comm`, 'utf8');
    await expect.poll(parentName, { timeout: 10_000 }).not.toBe('sh\n');
    process.kill(pid, 'SIGKILL');
    await expect.poll(() => status(pid)[0], { timeout: 10_000 }).toBe('Z');
    const path = archive();
    pretendWriter(path, tokenOf(pid));
    await expectNoObstacle(path);
  });

  test('is dead when it was a worker thread that has ended', async () => {
    const path = archive();
    const script = `const { parentPort, workerData } = require('node:worker_threads');
      import('@zipwright/storage-fs').then(({ file }) => file(workerData).begin({ keep: 0 }))
        .then(() => parentPort.on('message', () => {}).postMessage('begun'));`;
    const worker = new Worker(script, { eval: true, workerData: path });
    await once(worker, 'message');
    expect(await file(path).recover?.()).toBe(false);
    expect(Object.keys(contents(dirname(path)))).toHaveLength(3);
    await worker.terminate();
    await expectNoObstacle(path);
  });
});

test('an owner on another machine counts until its lease runs out', async () => {
  const [fresh, expired] = [archive(), archive()];
  pretendWriter(fresh, '00000000-1-1-1-x-1');
  pretendWriter(expired, '00000000-1-1-1-x-1', 31_000);
  await expectToWait(fresh);
  await expectNoObstacle(expired);
});

test('a writer that was taken for dead stops writing', async () => {
  const path = archive();
  const { disk, reached } = stalling(dirname(path), 'sync');
  const committed = commit(fileOn(disk, path), { keep: 1 }, 'late');
  const resume = await reached;
  rmSync(markersOf(path), { recursive: true });
  await commit(file(path), { keep: 1 }, 'ther');
  resume();
  await expect(committed).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(contents(dirname(path))).toEqual({ 'a.zip': 'other' });
});
