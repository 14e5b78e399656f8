// Workers write the small files of a large tree. Nothing but the time may tell.
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ZipReader } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { rawZip } from '../../core/test/support/raw-zip.js';

const large = new Uint8Array(1.1e6);
const workers = [];
let answers = 0;
function watch(worker) {
  workers.push(worker);
  worker.on('message', ({ results }) => (answers += results?.length ?? 0));
}
process.on('worker', watch);
afterAll(() => void process.off('worker', watch));

const files = (count, folder = 'many') =>
  Array.from({ length: count }, (_, index) => ({ name: `${folder}/${index}`, content: `file ${index}` }));

async function extracted(entries, options, out = join(scratch(), 'out')) {
  const told = [];
  const reader = await ZipReader.open(memory(rawZip(entries)));
  const outcome = await extractAll(reader, out, {
    onError: ({ code, entry }) => told.push(`${code} ${entry}`),
    ...options,
  }).catch(({ code }) => code);
  const tree = readdirSync(out, { recursive: true }).map((name) => {
    const stats = lstatSync(join(out, name));
    return stats.isFile()
      ? [name, stats.mode, stats.mtimeMs, readFileSync(join(out, name), 'latin1')]
      : [name];
  });
  return { outcome, told: told.sort(), tree: tree.sort() };
}

test('a small tree starts no worker, and nor does any with one thread', async () => {
  await extracted(files(300), { threads: 2 });
  await extracted(files(1100), { threads: 1 });
  expect(workers).toHaveLength(0);
});

/** Extracts until a worker is up. */
async function warmUp() {
  answers = 0;
  await vi.waitFor(async () => {
    await extractAll(await ZipReader.open(memory(rawZip(files(1100)))), scratch(), { threads: 2 });
    expect(answers).toBeGreaterThan(0);
  }, 20_000);
  answers = 0;
}

beforeEach(({ task }) => (task.name.includes('no worker') ? undefined : warmUp()));

test.for([
  ['ordinary files', [{ name: 'd/old', content: 'x', dosTime: 0x00210000 }, { name: 'd/empty' }]],
  [
    'two entries of one name',
    [
      { name: 'd/a', content: '1' },
      { name: 'd/a', content: '2' },
    ],
  ],
  [
    'a small and a large one',
    [
      { name: 'd/a', content: '1' },
      { name: 'd/a', content: new Uint8Array(2e6) },
    ],
  ],
  [
    'a file where a later folder goes',
    [
      { name: 'd/a', content: '1' },
      { name: 'd/a/b/c', content: '2' },
    ],
  ],
  [
    'a file where a folder is',
    [
      { name: 'd/a/b', content: '1' },
      { name: 'd/a', content: '2' },
    ],
  ],
  ['a name that the disk refuses', [{ name: `d/${'n'.repeat(300)}`, content: '1' }]],
  ['a damaged entry', [{ name: 'd/a', content: '1', crc: 1 }]],
])('%s come out as they do with one thread', async ([, odd]) => {
  const entries = [...files(20, 'before'), ...odd, ...files(20, 'after')];
  for (const existing of ['error', 'skip', () => 'overwrite']) {
    const shared = await extracted(entries, { threads: 2, existing });
    expect(shared).toEqual(await extracted(entries, { threads: 1, existing }));
  }
  expect(answers).toBeGreaterThan(0);
});

test('a second entry for a path is known as one, however long ago a worker wrote the first', async () => {
  const entries = files(1200).flatMap((entry, index) =>
    index >= 130 && index % 50 === 0 ? [entry, { name: `many/${index - 130}`, content: large }] : entry,
  );
  const { told } = await extracted(entries, { threads: 2, existing: 'overwrite' });
  expect(told.filter((line) => line.startsWith('DUPLICATE_NAME'))).toHaveLength(21);
});

test('the first failure ends the extraction, and the files before it are there', async () => {
  const bad = { name: 'bad', content: '1', crc: 1 };
  const entries = [...files(200), ...files(1), ...files(50, 'between'), bad];
  const stopping = { threads: 2, onError: undefined };
  expect((await extracted(entries, stopping)).outcome).toBe('DUPLICATE_NAME');
  await warmUp();
  const { outcome, tree } = await extracted(entries, { ...stopping, existing: 'skip' });
  expect([outcome, tree.length]).toEqual(['CRC_MISMATCH', 252]);
});

test('progress counts every file, and nothing is written after an abort has been answered', async () => {
  const reports = [];
  await extracted(files(400), { threads: 2, onProgress: (progress) => reports.push(progress) });
  const last = reports.at(-1);
  expect(last).toMatchObject({ entries: 400, totalEntries: 400, bytes: last.totalBytes });

  const stop = new AbortController();
  const out = join(scratch(), 'out');
  const onProgress = () => stop.abort({ code: 'STOPPED' });
  const { outcome, tree } = await extracted(
    files(3000),
    { threads: 2, signal: stop.signal, onProgress },
    out,
  );
  await warmUp();
  expect(outcome).toBe('STOPPED');
  expect(readdirSync(out, { recursive: true })).toHaveLength(tree.length);
  for (const [name, , , content] of tree.slice(1)) expect(content).toBe(`file ${name.slice(5)}`);
});

test('a worker that dies fails the extraction', async () => {
  const worker = workers.at(-1);
  worker.postMessage = () => void worker.terminate();
  expect((await extracted(files(50), { threads: 2 })).outcome).toBe('IO_ERROR');
});
