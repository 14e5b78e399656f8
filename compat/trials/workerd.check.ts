import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { portableSuite } from '../../test/runtimes/portable-suite.js';
import { scratch } from '../../test/support/scratch.js';
import { run } from '../../test/support/tools.js';
import { browserEntryPoints, keepingWhole } from '../support/packages.js';
import { PROJECT } from '../support/project.js';
import { tasksAs } from '../support/tasks.js';
import { startWorker, workerd } from '../support/workerd.js';

const FILES = {
  'tasks.js': tasksAs('esm'),
  'edge-worker.js': readFileSync(join(PROJECT, 'edge-worker.js'), 'utf8'),
  // Every package is kept whole, since workerd forbids timers, randomness and I/O while a module loads.
  'main.js': `export { default } from './edge-worker.js';
    ${keepingWhole(browserEntryPoints)}`,
};

describe.for([
  // The first date on which a worker can construct a ReadableStream.
  { date: '2022-11-30', flags: [] },
  { date: '2024-09-23', flags: ['nodejs_compat'] },
  { date: workerd.compatibilityDate, flags: [] },
])('workerd of $date with the flags $flags', (compatibility) => {
  let url: string;
  beforeAll(async () => {
    const worker = await startWorker(FILES, compatibility);
    url = worker.url;
    return worker.stop;
  });

  async function post(path: string, body: string | Uint8Array): Promise<Buffer> {
    const response = await fetch(url + path, { method: 'POST', body, headers: { connection: 'close' } });
    const bytes = Buffer.from(await response.arrayBuffer());
    if (!response.ok) throw new Error(`${bytes}`);
    return bytes;
  }
  const ask = async (request: string): Promise<string> => `${await post('/task', request)}`;

  portableSuite(ask, { zstd: /WebAssembly.*Cloudflare/ });

  test('streams downloads and uploads for several requests at once', async () => {
    const texts = ['a', 'b', 'c'].map((letter) => `A line with the letter ${letter}.\n`.repeat(100_000));
    await Promise.all(
      texts.map(async (text) => {
        const archive = await post('/zip', text);
        const path = join(scratch(), 'a.zip');
        writeFileSync(path, archive);
        expect(`${run('7zz', ['x', '-so', path])}` === text).toBe(true);
        expect(JSON.parse(`${await post('/unzip', archive)}`).body === text).toBe(true);
      }),
    );
  });
});
