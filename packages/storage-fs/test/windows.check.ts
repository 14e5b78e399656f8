import { cpSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ZipReader } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { expect, type TestContext, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { runOnWindows, windowsPath } from '../../../test/support/windows.js';
import { plant, survey } from './support/trees.js';

/** Runs a job, and checks that it has left no temporary file, lock or journal. */
async function runJob(context: TestContext, job: string, cwd: string = scratch()): Promise<string> {
  const script = windowsPath(join(import.meta.dirname, 'support/windows-jobs.mjs'));
  const { status, stderr } = await runOnWindows(context, [script, job], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const all = readdirSync(cwd, { recursive: true, encoding: 'utf8' });
  expect(all.filter((name) => name.includes('zipwright-'))).toEqual([]);
  return cwd;
}

test('a real tree is archived, extracted and edited', async (context) => {
  const cwd = plant({
    'tree/ünï/日本 語.txt': 'text',
    'tree/empty/': '',
    'tree/large.bin': noise(1_500_000),
  });
  const real = dirname(createRequire(import.meta.url).resolve('vitest/package.json'));
  cpSync(join(real, 'dist'), join(cwd, 'tree/dist'), { recursive: true });
  await runJob(context, 'tree', cwd);
  const tree = survey(join(cwd, 'tree'));
  expect(survey(join(cwd, 'piped'))).toEqual(tree);
  expect(survey(join(cwd, 'rooted'))).toEqual({ 'ünï/日本 語.txt': 'text' });
  const reader = await ZipReader.open(file(join(cwd, 'edited.zip')));
  expect([reader.find('newer.txt')?.size, reader.find('ünï/'), reader.find('large.bin')?.mode]).toEqual([
    3,
    undefined,
    0o644,
  ]);
  await reader.close();
  if (process.platform === 'win32') return;
  needTools(context, 'unzip');
  run('unzip', ['-q', 'tree.zip', '-d', 'unzipped'], { cwd });
  expect(survey(join(cwd, 'unzipped'))).toEqual(tree);
  run('unzip', ['-tq', 'edited.zip'], { cwd });
});

test('commits get past readers, and a program that shares nothing does not cost the archive', (context) =>
  runJob(context, 'readers'));

test('the folder of a journal is synced', (context) => runJob(context, 'synced'));

test('killed commits lose nothing and block nobody', (context) => runJob(context, 'killed'));

test('rivals see CONFLICT and nothing else, and lose no update', (context) => runJob(context, 'rivals'));
