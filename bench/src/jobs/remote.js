// Jobs over a slow wire, which lies before Ceph or before an HTTP server.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execute } from '../command.js';
import { ARCHIVE, checkedNames, expectEqual, expectSameFiles, OUT, script } from '../runs.js';
import { memoryUnder, ratio } from '../targets.js';
import { cluster } from './s3.js';

const WIRE = fileURLToPath(new URL('../wire.js', import.meta.url));
const MEMORY_MB = 300;

/** How many files of random bytes a set has, and their size. */
const SETS = {
  one: [1, 240e6],
  photos: [80, 3e6],
  small: [2400, 100e3],
  tiny: [40_000, 2500],
  medium: [40, 4e6],
  large: [3, 64e6],
};

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const done = new Map();
function once(key, work) {
  if (!done.has(key)) done.set(key, work());
  return done.get(key);
}

/** The folder of a set. Beside it lies its archive. */
function files(inputs, set) {
  const name = `remote-${set}`;
  if (existsSync(inputs.path(`${name}.zip`))) return name;
  const [count, size] = SETS[set];
  mkdirSync(inputs.path(name), { recursive: true });
  for (let index = 0; index < count; index++)
    writeFileSync(inputs.path(`${name}/${index}`), randomBytes(size));
  execute(['zip', '-qr0', `${name}.zip`, name], { cwd: inputs.folder });
  return name;
}

/** The address of the wire to a server, which starts on first use. */
function wire(inputs, server) {
  return once(server, () => {
    const path = inputs.path(`wire-${server}.json`);
    const behind = server === 's3' ? [readJson(cluster(inputs)).AWS_ENDPOINT_URL] : [];
    rmSync(path, { force: true });
    const child = spawn(process.execPath, [WIRE, inputs.folder, `wire-${server}`, ...behind], {
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    child.unref();
    child.stdin.unref();
    for (let waited = 0; waited < 100 && !existsSync(path); waited++) execute(['sleep', '0.1']);
    return readJson(path);
  });
}

/** Does something in Ceph, not over the wire. */
function directly(inputs, action, ...args) {
  const endpoint = readJson(cluster(inputs)).AWS_ENDPOINT_URL;
  execute(script(inputs, 'remote-plain', action, cluster(inputs), endpoint, ...args), { cwd: inputs.folder });
}

/** A run whose input is the file or folder `path`, which the server must have. */
function run(label, server, [contender, action], { path, args = [], verify }) {
  return {
    tool: label.split(',')[0],
    label,
    plan(inputs) {
      const input = path(inputs);
      if (server === 's3') once(input, () => directly(inputs, 'upload', input));
      const cost = inputs.path(`wire-${server}.cost`);
      const place = [server === 's3' ? cluster(inputs) : '-', wire(inputs, server)];
      return {
        argv: script(inputs, contender, action, ...place, input, ...args),
        before: () => rmSync(cost, { force: true }),
        figures() {
          // The wire writes its count once the last connection has closed.
          execute(['sleep', '0.3']);
          return readJson(cost);
        },
        verify: (stdout) => verify?.(inputs, stdout),
      };
    },
  };
}

function figureUnder(text, limit, value) {
  const ours = (results) => results.find(({ label }) => label === 'zipwright') ?? {};
  return { text, limit, needs: ['zipwright'], value: (results) => Number(value(ours(results))) };
}

const movedUnder = (limit) => figureUnder('moved, MB', limit, ({ moved }) => moved / 1e6);
const archiveOf = (set) => (inputs) => `${files(inputs, set)}.zip`;

function expectArchive(count) {
  return (inputs) => {
    directly(inputs, 'download', 'made.zip', ARCHIVE);
    expectEqual(checkedNames(inputs).length, count);
  };
}

function extractJob(server, set, title) {
  const path = archiveOf(set);
  const verify = (inputs) => expectSameFiles(inputs, `${OUT}/remote-${set}`, `remote-${set}`);
  return {
    name: `remote-${server}-extract-${set}`,
    title: `Extract 240 MB over ${server}, ${title}`,
    runs: [
      run('zipwright', server, ['remote-zipwright', 'extract'], { path, args: [OUT], verify }),
      run('download', server, ['remote-plain', 'download'], { path, args: [ARCHIVE] }),
    ],
    targets: [ratio('time', 'zipwright', 'download', 0.5), memoryUnder(MEMORY_MB)],
  };
}

function readJobs(server) {
  const reading = (set, action, args, bytes) => [
    run('zipwright', server, ['remote-zipwright', action], {
      path: archiveOf(set),
      args,
      verify: (_, stdout) => expectEqual(Number(stdout), bytes),
    }),
  ];
  return [
    {
      name: `remote-${server}-random`,
      title: `2,000 random reads of 2.5 KB over ${server}, 48 at once`,
      runs: reading('tiny', 'readRandom', [2000, 48], 5e6),
      targets: [movedUnder(20), figureUnder('requests at once, short of 48', 0, ({ atOnce }) => 48 - atOnce)],
    },
    {
      name: `remote-${server}-at-once`,
      title: `Stream 80 photos over ${server}, all at once`,
      runs: reading('photos', 'readAtOnce', [], 240e6),
      targets: [movedUnder(1.1 * 240), memoryUnder(MEMORY_MB)],
    },
  ];
}

function zipJob(set, title) {
  const options = { path: (inputs) => files(inputs, set), verify: expectArchive(SETS[set][0]) };
  return {
    name: `remote-s3-zip-${set}`,
    title: `Zip ${title} within a bucket`,
    runs: [
      run('zipwright', 's3', ['remote-zipwright', 'zip'], options),
      run('zipwright, by add', 's3', ['remote-zipwright', 'zipByAdd'], options),
      run('archiver', 's3', ['remote-plain', 'zip'], options),
    ],
    targets: [
      ratio('time', 'zipwright', 'archiver', 1),
      ratio('time', 'zipwright, by add', 'archiver', 1),
      memoryUnder(MEMORY_MB),
    ],
  };
}

function unzipJob(set, title) {
  const verify = (_, stdout) => expectEqual(Number(stdout), 240e6);
  return {
    name: `remote-s3-unzip-${set}`,
    title: `Unzip 240 MB within a bucket, ${title}`,
    runs: [run('zipwright', 's3', ['remote-zipwright', 'unzip'], { path: archiveOf(set), verify })],
    targets: [memoryUnder(MEMORY_MB)],
  };
}

const SHAPES = Object.entries({ one: 'one entry', photos: '80 photos', small: '2,400 small entries' });

export const remoteJobs = [
  ...['http', 's3'].flatMap((server) => [
    ...SHAPES.map((shape) => extractJob(server, ...shape)),
    ...readJobs(server),
  ]),
  zipJob('medium', '40 objects of 4 MB'),
  zipJob('large', 'three objects of 64 MB'),
  ...SHAPES.map((shape) => unzipJob(...shape)),
  {
    name: 'remote-s3-merge',
    title: 'Merge 240 MB of small entries within a bucket',
    runs: [
      run('zipwright', 's3', ['remote-zipwright', 'merge'], {
        path: archiveOf('small'),
        verify: expectArchive(2401),
      }),
    ],
    targets: [movedUnder(16)],
  },
];
