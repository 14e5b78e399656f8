import { spawnSync } from 'node:child_process';
import type { Worker } from 'node:worker_threads';
import { threadPool } from '@zipwright/threads';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { script } from './worker-script.js';

const work = ({ bytes }) => ({ bytes: bytes.map((byte) => byte + 1), place: 'here' });
const newPool = (options = {}) => threadPool({ work, script, setup: 1, defaultLimit: 2, ...options });
const job = (value = 0, order?: string) => ({ bytes: Uint8Array.of(value, 7), order });

let workers: Worker[] = [];
const note = (worker: Worker) => workers.push(worker);
const nextTick = () => new Promise((resolve) => process.nextTick(resolve));
beforeEach(() => {
  workers = [];
  process.on('worker', note);
});
afterEach(() => {
  process.off('worker', note);
  vi.useRealTimers();
});

/** A pool with one worker that is up. */
async function warmPool() {
  const pool = newPool();
  await pool.delegate(job(), 2);
  return pool;
}

test('a little work, a trickle of it, and one thread start no worker', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const pool = newPool();
  for (let count = 0; count < 100; count++) {
    expect(pool.share(job(), 10, 2)).toMatchObject({ place: 'here' });
    vi.advanceTimersByTime(1000);
  }
  pool.expect(1e6, 1);
  expect(await pool.delegate(job(), 1)).toMatchObject({ place: 'here' });
  await nextTick();
  expect(workers).toHaveLength(0);
});

test('much work starts one worker fewer than the threads, and goes on here until they are up', async () => {
  const pool = newPool();
  for (let count = 0; count < 100; count++) expect(pool.share(job(), 10, 3)).toMatchObject({ place: 'here' });
  await nextTick();
  expect(workers).toHaveLength(2);
});

test('there is room only while a worker is up and has little to do', async () => {
  expect(newPool().hasRoom(2)).toBe(false);
  const pool = await warmPool();
  expect([pool.hasRoom(2), pool.hasRoom(1)]).toEqual([true, false]);
  const long = pool.share(job(), 100, 2);
  expect(pool.hasRoom(2)).toBe(false);
  await long;
});

test('jobs travel as copies, and this thread takes those for which there is no room', async () => {
  const pool = await warmPool();

  const reused = job();
  const calls = Array.from({ length: 200 }, (_, value) => {
    reused.bytes[0] = value;
    return pool.share(reused, 0.1, 2);
  });
  const results = await Promise.all(calls);
  expect(results.map(({ bytes }) => [...bytes])).toEqual(calls.map((_, value) => [value + 1, 8]));
  expect([results[100].place, results[199].place]).toEqual(['worker', 'here']);
});

test('large jobs and empty ones pass', async () => {
  const pool = await warmPool();
  const lengths = [0, 400_000, 400_000, 0, 1_200_000, 1];
  const results = await Promise.all(
    lengths.map((length) => pool.share({ bytes: new Uint8Array(length) }, 0.1, 2)),
  );
  expect(results.map(({ bytes }) => bytes.reduce((sum, byte) => sum + byte, 0))).toEqual(lengths);
  expect(results.every(({ place }) => place === 'worker')).toBe(true);
});

test('a caller who waits for each small job is spared most trips', async () => {
  const pool = await warmPool();
  let trips = 0;
  for (let count = 0; count < 1000; count++)
    if ((await pool.share(job(), 0.1, 2)).place === 'worker') trips++;
  expect(trips).toBeGreaterThan(0);
  expect(trips).toBeLessThan(6);
});

test('a job that throws fails alone', async () => {
  const pool = await warmPool();
  const outcomes = await Promise.allSettled(
    [job(), job(0, 'throw'), job()].map((each) => pool.share(each, 0.1, 2)),
  );
  expect(outcomes).toMatchObject([
    { status: 'fulfilled' },
    { reason: { message: 'bad job' } },
    { status: 'fulfilled' },
  ]);
});

test('the jobs of a worker that dies are done here, as they were given, and another takes its place', async () => {
  const pool = await warmPool();
  const reused = job(0, 'die');
  const calls = [1, 2, 3].map((value) => pool.share({ ...reused, bytes: reused.bytes.fill(value) }, 0.1, 2));
  reused.bytes.fill(9);
  expect(await Promise.all(calls)).toEqual(
    [2, 3, 4].map((n) => ({ bytes: Uint8Array.of(n, n), place: 'here' })),
  );
  expect(await pool.delegate(job(), 2)).toMatchObject({ place: 'worker' });
});

test.for(['share', 'delegate'])(
  '%s replaces the memory for a result that was lost with a worker',
  async (way) => {
    const pool = newPool({ work: ({ into }) => ({ bytes: into.fill(5) }) });
    await pool.delegate(job(), 2);
    const doomed = { ...job(0, 'die'), into: new Uint8Array(3) };
    const { bytes } = await (way === 'share' ? pool.share(doomed, 1, 2) : pool.delegate(doomed, 2));
    expect([doomed.into.length, ...bytes]).toEqual([0, 5, 5, 5]);
  },
);

test.for([
  ['its script fails', { script: 'throw new Error()' }],
  ['its setup cannot be sent', { setup: () => {} }],
] as const)('where a worker cannot start because %s, the work is done here', async ([, options]) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const pool = newPool(options);
  for (const _ of [1, 2, 3]) expect(await pool.delegate(job(), 2)).toMatchObject({ place: 'here' });
  await nextTick();
  expect(workers).toHaveLength(1);
  expect(pool.width(2)).toBe(1);
});

test('some time after a failed start, workers are tried again', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const options = { work, script: 'throw new Error()', setup: 1, defaultLimit: 2 };
  const pool = threadPool(options);
  expect(await pool.delegate(job(), 2)).toMatchObject({ place: 'here' });
  options.script = script;
  expect(await pool.delegate(job(), 2)).toMatchObject({ place: 'here' });
  vi.advanceTimersByTime(10_000);
  expect(await pool.delegate(job(), 2)).toMatchObject({ place: 'worker' });
});

test('a failed start leaves the workers that are up in use', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const options = { work, script, setup: 1, defaultLimit: 2 };
  const pool = threadPool(options);
  await pool.delegate(job(), 2);
  Object.assign(options, { setup: () => {} });
  pool.expect(1000, 4);
  expect(pool.width(4)).toBe(2);
  expect(await pool.share(job(), 1, 4)).toMatchObject({ place: 'worker' });
});

test('jobs settle when one between them cannot be sent', async () => {
  const pool = await warmPool();
  const jobs = [job(), { ...job(), order: () => {} }, job()];
  const results = await Promise.all(jobs.map((each) => pool.share(each, 0.1, 2)));
  expect(results).toEqual(jobs.map(work));
});

test('a job settles when its answer cannot be read', async () => {
  const pool = await warmPool();
  const result = pool.delegate(job(), 2);
  workers[0].emit('messageerror', new Error());
  expect(await result).toEqual(work(job()));
});

test('a job that cannot be sent is done here, and the next gets its own answer', async () => {
  const pool = await warmPool();
  expect(await pool.delegate({ ...job(), order: () => {} }, 2)).toEqual(work(job()));
  expect((await pool.delegate(job(4), 2)).bytes[0]).toBe(5);
});

test('an idle worker ends, under fake timers too', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'setImmediate', 'performance'] });
  const pool = await warmPool();
  await new Promise((resolve) => workers[0].once('exit', resolve));
  expect(await pool.delegate(job(), 2)).toMatchObject({ place: 'worker' });
});

const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

test.for([
  ['waits for its job, but not for the idle worker', [], 'worker'],
  ['runs under the permission model', [PERMISSION, '--allow-fs-read=*', '--no-warnings'], 'here'],
] as const)('a program %s', ([, flags, place]) => {
  // Without its idle timer, a worker that held the process would hold it for ever.
  const program = `
    const script = ${JSON.stringify(`setTimeout = () => {};${script}`)};
    const pool = require('@zipwright/threads').threadPool({ script, work: () => ({ place: 'here' }) });
    pool.delegate({ bytes: new Uint8Array(1) }, 2).then(({ place }) => console.log(place));`;
  const options = { cwd: import.meta.dirname, encoding: 'utf8', timeout: 50_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, '-e', program], options);
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: `${place}\n`, stderr: '' });
});
