import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { script } from './worker-script.js';

const KIB_PER_GIB = 2 ** 20;

test.skipIf(process.platform !== 'linux').for([
  ['2 GiB of address space', `-v ${2 * KIB_PER_GIB}`, 0],
  ['70 GiB of address space', `-v ${70 * KIB_PER_GIB}`, 2],
  ['40 file descriptors', '-n 40', 0],
  ['256 file descriptors', '-n 256', 4],
  ['20 of 5,000 file descriptors free', '-n 5000', 0, 20],
] as const)('with %s, only the workers that fit are started', ([, limit, workers, free]) => {
  const program = `
    const [fs, held] = [require('fs'), []];
    require('@zipwright/threads');
    try { while (${free}) held.push(fs.openSync('/dev/null')); } catch {}
    for (const fd of held.slice(0, ${free})) fs.closeSync(fd);
    let workers = 0;
    process.on('worker', () => workers++);
    const script = ${JSON.stringify(script)};
    const pool = require('@zipwright/threads').threadPool({ script, setup: 0, work: (job) => job });
    const jobs = [1, 2, 3, 4].map((byte) => pool.delegate({ bytes: Uint8Array.of(byte) }, 4));
    Promise.all(jobs).then((results) => console.log(results.map(({ bytes }) => bytes[0]).join(''), workers));`;
  const command = ['-c', `ulimit ${limit} && exec "$@"`, 'sh', process.execPath, '-e', program];
  const { status, stdout, stderr } = spawnSync('sh', command, { cwd: import.meta.dirname, encoding: 'utf8' });
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: `1234 ${workers}\n`, stderr: '' });
});

test.skipIf(process.platform !== 'linux')('WebAssembly is not used where it would only just fit', () => {
  const program = "console.log(require('@zipwright/threads').canAffordWasm())";
  const answers = [12, 15].map((limit) => {
    const command = [
      '-c',
      `ulimit -v ${limit * KIB_PER_GIB} && exec "$@"`,
      'sh',
      process.execPath,
      '-e',
      program,
    ];
    return spawnSync('sh', command, { cwd: import.meta.dirname, encoding: 'utf8' }).stdout;
  });
  expect(answers).toEqual(['false\n', 'true\n']);
});
