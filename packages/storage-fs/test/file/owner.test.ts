import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ZipEditor } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { expect, onTestFinished, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import { createArchive, entriesOf } from '../support/archives.js';

interface Editing {
  child: ChildProcessWithoutNullStreams;
  ended: Promise<{ code: number | null; errors: string; landed: string[] }>;
}

/** Starts a process that edits once its input is closed. */
async function startEditing(path: string, strategy: string, prefix: string, count: number): Promise<Editing> {
  const script = join(import.meta.dirname, '../support/editing-process.mjs');
  const child = spawn(process.execPath, [script, path, strategy, prefix, `${count}`]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let [output, errors] = ['', ''];
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  child.stderr.on('data', (chunk) => {
    errors += chunk;
  });
  const ended = once(child, 'close').then(([code]) => ({
    code,
    errors,
    landed: output.split('\n').slice(1, -1),
  }));
  await Promise.race([once(child.stdout, 'data'), ended]);
  return { child, ended };
}

async function archive(): Promise<string> {
  const path = join(scratch(), 'a.zip');
  await createArchive(file(path), { first: '1' });
  return path;
}

test.for(['rewrite', 'in-place'])('SIGKILL during %s commits loses nothing', async (strategy) => {
  const path = await archive();
  let committed = ['first'];
  for (const [round, dice] of noise(3).entries()) {
    const { child, ended } = await startEditing(path, strategy, `${round}-`, Infinity);
    child.stdin.end();
    await Promise.race([once(child.stdout, 'data'), ended]);
    await sleep(dice % 25);
    child.kill('SIGKILL');
    const { landed, errors } = await ended;
    expect(errors).toBe('');
    const seen = Object.keys(await entriesOf(file(path)));
    // The last commit may have landed without being announced.
    const announced = [...committed, ...landed];
    expect([announced, [...announced, `${round}-${landed.length}`]]).toContainEqual(seen);
    committed = seen;
    await (await ZipEditor.open(file(path))).close();
    crossCheck('unzip', () => {
      expect(run('unzip', ['-Z1', path]).toString().trim().split('\n')).toEqual(seen);
      run('unzip', ['-t', path]);
    });
  }
  await createArchive(file(path), {});
  expect(readdirSync(dirname(path))).toEqual(['a.zip']);
});

test('racing processes lose no update, and a reader never sees a mix', async () => {
  const path = await archive();
  const strategies = ['in-place', 'in-place', 'rewrite'];
  const rivals = await Promise.all(
    strategies.map((strategy, index) => startEditing(path, strategy, `${index}-`, 10)),
  );
  for (const { child } of rivals) child.stdin.end();
  const results = Promise.all(rivals.map(({ ended }) => ended));
  for (let seen: string[] = []; !(await Promise.race([results, sleep(5)])); ) {
    const names = Object.keys(await entriesOf(file(path)));
    expect(names.slice(0, seen.length)).toEqual(seen);
    seen = names;
  }
  expect(await results).toMatchObject(strategies.map(() => ({ code: 0, errors: '' })));
  const landed = (await results).flatMap((result) => result.landed);
  expect(landed).toHaveLength(30);
  expect(Object.keys(await entriesOf(file(path))).sort()).toEqual([...landed, 'first'].sort());
  crossCheck('unzip', () => run('unzip', ['-t', path]));
  expect(readdirSync(dirname(path))).toEqual(['a.zip']);
});
