// The command under Windows' own Node. Info-ZIP and this machine's files judge what it did.
import { cpSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { runOnWindows, windowsPath } from '../../../test/support/windows.js';
import { COMMAND, Desk } from './support/command.js';

/** A string is a line for cmd.exe. `write` makes a file first. */
type Job = { run: string | string[]; write?: [name: string, content: string] };

async function runJobs<Name extends string>(context: TestContext, desk: Desk, jobs: Record<Name, Job>) {
  needTools(context, 'unzip');
  const list = new Desk({ 'jobs.json': JSON.stringify(jobs) }).path('jobs.json');
  const script = join(import.meta.dirname, './support/windows-jobs.mjs');
  const { stdout, stderr } = await runOnWindows(context, [script, COMMAND, list].map(windowsPath), {
    cwd: desk.folder,
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout) as Record<Name, { status: number; out: string; err: string }>;
}

function expectQuietSuccess(outcomes: Record<string, { status: number; err: string }>): void {
  for (const [name, { status, err }] of Object.entries(outcomes))
    expect([name, status, err]).toEqual([name, 0, '']);
}

test('a real tree is created, edited and extracted', async (context) => {
  const desk = new Desk({ 'tree/large.bin': noise(3_000_000), 'tree/My Documents/résumé 日本.txt': 'é' });
  cpSync(join(import.meta.dirname, '../src'), desk.path('tree/src'), { recursive: true });
  const outcomes = await runJobs(context, desk, {
    create: { run: ['create', 'a.zip', '.\\tree\\'] },
    extract: { run: ['extract', 'a.zip', '-d', 'first\\'] },
    add: { write: ['tree\\new.txt', 'new'], run: ['add', 'a.zip', 'tree\\new.txt'] },
    inPlace: { write: ['tree\\log.txt', 'log'], run: ['add', 'a.zip', 'tree\\log.txt', '--in-place'] },
    update: { write: ['tree\\new.txt', 'newer'], run: ['update', 'a.zip', 'tree', '--delete'] },
    overwrite: { run: ['extract', 'a.zip', '-d', 'first', '--overwrite'] },
    diff: { run: ['diff', 'a.zip', 'first'] },
    rename: { run: ['rename', 'a.zip', 'tree\\src', 'tree\\lib\\src'] },
    remove: { run: ['remove', 'a.zip', 'tree\\lib\\src\\commands\\*.ts'] },
    pipe: { run: 'test - < a.zip' },
  });
  expectQuietSuccess(outcomes);
  const files = desk.files('tree').filter((name) => statSync(desk.path(`tree/${name}`)).isFile());
  expect(desk.files('first/tree')).toEqual(desk.files('tree'));
  for (const name of files)
    expect(desk.read(`first/tree/${name}`).equals(desk.read(`tree/${name}`)), name).toBe(true);
  desk.tool('unzip', '-t a.zip');
  expect(desk.tool('unzip', '-p a.zip tree/new.txt')).toBe('newer');
  expect(desk.names('a.zip').filter((name) => /commands\/|zipwright\.ts/.test(name))).toEqual([
    'tree/lib/src/commands/',
    'tree/lib/src/zipwright.ts',
  ]);
  expect(desk.files().filter((name) => !/^(tree|first)\b/.test(name))).toEqual(['a.zip']);
});

test('arguments mean what they do to users of cmd.exe and PowerShell', async (context) => {
  const files = [
    'src/a.txt',
    'src/a.map',
    'src/secret/key',
    'src/old/x',
    'src/tmp/x',
    'ONE.TXT',
    '[2].txt',
    'my notes.md',
  ];
  const desk = new Desk(Object.fromEntries(files.map((name) => [name, name])));
  const excluded = ['src\\secret', '.\\src\\old\\', windowsPath(desk.path('src/tmp'))];
  const { missing, password, ...outcomes } = await runJobs(context, desk, {
    backslashes: { run: ['create', '1.zip', 'src', '-x', ...excluded] },
    quotes: {
      run: "create 2.zip src\\a.txt src\\a.map 'my notes.md' --exclude '*.map' --comment 'Build 42'",
    },
    wildcards: { run: 'create 3.zip *.txt s?c\\**\\key' },
    redirected: { run: 'create - src\\old > src\\old\\4.zip' },
    merged: { run: 'merge all.zip ?.zip -q' },
    cat: { run: 'cat 1.zip src\\a.txt .\\src\\*.map' },
    escapedQuote: { run: 'extract 1.zip src\\a.txt -d ".\\out put\\"' },
    missing: { run: 'create 5.zip *.png' },
    password: { run: "create 5.zip src --password 'open sesame'" },
  });
  expectQuietSuccess(outcomes);
  expect(desk.names('1.zip')).toEqual(['src/', 'src/a.map', 'src/a.txt']);
  expect(desk.names('2.zip')).toEqual(['src/a.txt', 'my notes.md']);
  expect(desk.tool('unzip', '-z 2.zip')).toMatch(/^Build 42$/m);
  expect(desk.names('3.zip')).toEqual(['ONE.TXT', '[2].txt', 'src/secret/key']);
  expect(desk.names('src/old/4.zip')).toEqual(['src/old/', 'src/old/x']);
  expect(desk.names('all.zip')).toHaveLength(7);
  expect(outcomes.cat.out).toBe('src/a.txtsrc/a.map');
  expect(desk.files('out put')).toEqual(['src', 'src/a.txt']);
  expect([missing.status, missing.err]).toEqual([1, expect.stringContaining('*.png')]);
  expect([password.status, password.err]).toEqual([2, expect.not.stringContaining('sesame')]);
});

test('what Windows forbids in a name is replaced, and --mode gives execute bits', async (context) => {
  const desk = new Desk({ bootstrap: '' });
  desk.rawZip('a.zip', [
    ['What?.txt', '1'],
    ['What*.txt', '2'],
  ]);
  const { extract, check, create } = await runJobs(context, desk, {
    extract: { run: 'extract A*.ZIP -d out' },
    check: { run: 'test a.zip' },
    create: { run: 'create lambda.zip bootstrap --mode .\\bootstrap=755' },
  });
  for (const outcome of [extract, check])
    expect(outcome).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
  expect(
    desk
      .files('out')
      .map((name) => `${desk.read(`out/${name}`)}`)
      .sort(),
  ).toEqual(['1', '2']);
  expectQuietSuccess({ create });
  expect(desk.tool('unzip', '-Z lambda.zip')).toContain('-rwxr-xr-x');
});
