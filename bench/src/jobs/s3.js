// Jobs on a local Ceph cluster, which count requests and the bytes that pass through the client.
import { spawn } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execute } from '../command.js';
import { ARCHIVE } from '../runs.js';

const LAUNCHER = fileURLToPath(new URL('../../../scripts/ceph.mjs', import.meta.url));
const MAIN = fileURLToPath(new URL('../../contenders/main.js', import.meta.url));
const START_LIMIT_S = 240;
/** No record in these archives' directories is longer. */
const RECORD_LENGTH = 70;

/** Writes down the cluster's variables, and keeps it alive until the benchmark has ended. */
const HOLDER = `
  const { renameSync, writeFileSync } = require('node:fs');
  const own = Object.entries(process.env).filter(([name]) => name.startsWith('AWS_'));
  writeFileSync(process.argv[1] + '.new', JSON.stringify(Object.fromEntries(own)));
  renameSync(process.argv[1] + '.new', process.argv[1]);
  process.stdin.resume();`;

let isStarted = false;

/** The file that describes the cluster, which starts on first use. */
export function cluster(inputs) {
  const path = inputs.path('ceph.json');
  if (!isStarted) {
    isStarted = true;
    rmSync(path, { force: true });
    execute(['radosgw', '--version']);
    const stdio = ['pipe', 'ignore', 'inherit'];
    const launcher = spawn(process.execPath, [LAUNCHER, process.execPath, '-e', HOLDER, path], { stdio });
    launcher.unref();
    launcher.stdin.unref();
    for (let waited = 0; waited < START_LIMIT_S && !existsSync(path); waited++) execute(['sleep', '1']);
  }
  if (!existsSync(path)) throw new Error('Ceph did not start; it needs radosgw, ceph-mon and ceph-osd');
  return path;
}

function s3Job(name, title, count, size) {
  const argv = (inputs, action, ...args) =>
    [process.execPath, MAIN, 'zipwright-s3', action, cluster(inputs), 'archive.zip', ...args].map(String);
  const run = (label, action, args = [], verify = undefined) => ({
    tool: 'zipwright',
    label,
    plan: (inputs) => ({
      argv: argv(inputs, action, ...args),
      figures: JSON.parse,
      verify: () => verify?.(inputs),
    }),
  });
  const test = (inputs) => {
    execute(argv(inputs, 'download', inputs.path(ARCHIVE)));
    execute(['7zz', 't', inputs.path(ARCHIVE)]);
  };
  // Each builds on the one before, so a test of the last covers them all.
  const edits = [
    run('add, rewrite', 'edit', ['add', 'rewrite']),
    run('remove, rewrite', 'edit', ['remove', 'rewrite']),
    run('add, in place', 'edit', ['add', 'in-place']),
    run('remove, in place', 'edit', ['remove', 'in-place'], test),
  ];
  return {
    name: `s3-${name}`,
    title: `S3, ${title}`,
    // The counts are the same every time.
    rounds: 1,
    runs: [
      run('create', 'create', [count, size]),
      run('read one', 'lookUp'),
      run('read all', 'readAll'),
      ...edits,
    ],
    targets: edits.map(({ label }) => ({
      text: `moved, MB: ${label}`,
      // The directory must come down to be read, and go up again with its new offsets.
      limit: 16 + Math.round((2 * count * RECORD_LENGTH) / 1e6),
      value: (results) => (results.find((result) => result.label === label)?.moved ?? Number.NaN) / 1e6,
    })),
  };
}

export const s3Jobs = [
  s3Job('small-few', '200 MB in 20 entries', 20, 200e6),
  s3Job('small-many', '200 MB in 50,000 entries', 50_000, 200e6),
  s3Job('large-few', '2 GB in 200 entries', 200, 2e9),
  s3Job('large-many', '2 GB in 100,000 entries', 100_000, 2e9),
];
