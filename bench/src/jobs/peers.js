// Jobs that set Zipwright against other libraries and tools.
import {
  adding,
  creating,
  creatingWith,
  each,
  expectEqual,
  extracting,
  JS_READERS,
  JS_WRITERS,
  OUT,
  script,
} from '../runs.js';
import { againstBestJs, memoryUnder, ratio } from '../targets.js';

const OURS = ['zipwright', 'zipwright-cli'];
const WANTED = '999/999999.txt';

function createJob(input, title, ...targets) {
  const plan = (inputs, tool) => creating(inputs, tool, inputs[input]());
  return {
    name: `create-${input}`,
    title: `Create, ${title}`,
    runs: [
      ...each([...OURS, ...JS_WRITERS, 'zip', 'bsdtar'], plan),
      { tool: '7zz', label: '7zz -mx3', plan: (inputs) => plan(inputs, '7zz') },
    ],
    targets: [...targets, ratio('size', 'zipwright', 'zip', 1.02), memoryUnder(200)],
  };
}

function extractJob(input, title, ...targets) {
  return {
    name: `extract-${input}`,
    title: `Extract, ${title}`,
    runs: each([...OURS, ...JS_READERS, 'bsdtar', '7zz'], (inputs, tool) =>
      extracting(inputs, tool, inputs.zipped(inputs[input]()), inputs[input]()),
    ),
    targets: [
      ...targets,
      ratio('time', 'zipwright', 'bsdtar', input === 'tree' ? 0.68 : 0.85),
      memoryUnder(200),
    ],
  };
}

function bestLevelJob(input, title) {
  return {
    name: `level-9-${input}`,
    title: `Create at level 9, ${title}`,
    // Only the size has a target, and that is the same every time.
    rounds: 1,
    runs: each(['zipwright-cli', 'zip'], (inputs, tool) =>
      creatingWith(inputs, tool, inputs[input](), tool === 'zip' ? '-9' : '--level=9'),
    ),
    targets: [ratio('size', 'zipwright-cli', 'zip', 1)],
  };
}

/** `bsdtar` writes data descriptors, so on a pipe only the inflater can find the entry's end. */
function extractingPiped(inputs, label) {
  const archive = inputs.tarred(inputs.large());
  const plan = extracting(inputs, 'zipwright-cli', archive, inputs.large());
  const piped = [
    'sh',
    '-c',
    'cat "$0" | "$@"',
    archive,
    ...script(inputs, 'zipwright-cli', 'extract', '-', OUT),
  ];
  return label === 'pipe' ? { ...plan, argv: piped } : plan;
}

function seekable(inputs) {
  const source = inputs.large();
  return inputs.madeBy('large-seekable.zip', (path) =>
    script(inputs, 'zipwright-cli', 'create', path, source, '--seekable'),
  );
}

export const peerJobs = [
  createJob(
    'tree',
    'tree',
    againstBestJs(0.35, ['node26', 'node26-sync']),
    ratio('time', 'zipwright', 'zip', 0.35),
    ratio('time', 'zipwright', '7zz -mx3', 0.85),
  ),
  createJob(
    'large',
    'large file',
    againstBestJs(0.3, ['yazl', 'zip.js']),
    ratio('time', 'zipwright', 'zip', 0.25),
  ),
  extractJob('tree', 'tree', againstBestJs(0.45, ['node26', 'node26-sync'])),
  {
    name: 'extract-native',
    title: 'Extract, tree, beside a native add-on on Node 26',
    runs: each(['zipwright', 'node26-native'], (inputs, tool) => {
      const plan = extracting(inputs, tool, inputs.zipped(inputs.tree()), inputs.tree());
      const library = tool === 'zipwright' ? [] : [inputs.nativeExtractor()];
      return { ...plan, argv: [inputs.node26(), ...plan.argv.slice(1), ...library] };
    }),
    targets: [ratio('time', 'zipwright', 'node26-native', 1.55)],
  },
  extractJob('large', 'large file', againstBestJs(0.4, ['zip.js', 'node26'])),
  {
    name: 'extract-seekable',
    title: 'Extract, large file as a seekable entry',
    runs: each([...OURS, 'bsdtar'], (inputs, tool) =>
      extracting(inputs, tool, seekable(inputs), inputs.large()),
    ),
    targets: [ratio('time', 'zipwright', 'bsdtar', 0.6), memoryUnder(200)],
  },
  {
    name: 'create-seekable',
    title: 'Create, large file as a seekable entry',
    rounds: 1,
    runs: ['--seekable', '--level=6'].map((flag, at) => ({
      tool: 'zipwright-cli',
      label: at ? 'plain' : 'seekable',
      plan: (inputs) => creatingWith(inputs, 'zipwright-cli', inputs.large(), flag),
    })),
    targets: [ratio('size', 'seekable', 'plain', 1.015)],
  },
  {
    name: 'extract-pipe',
    title: 'Extract, large file from a pipe',
    runs: ['pipe', 'file'].map((label) => ({
      tool: 'zipwright-cli',
      label,
      plan: (inputs) => extractingPiped(inputs, label),
    })),
    targets: [ratio('time', 'pipe', 'file', 1.2), memoryUnder(200, 'pipe')],
  },
  {
    name: 'store-tree',
    title: 'Create, tree, with no compression',
    runs: each(['zipwright-cli', 'zip'], (inputs, tool) =>
      creatingWith(inputs, tool, inputs.tree(), tool === 'zip' ? '-0' : '--method=store'),
    ),
    targets: [ratio('time', 'zipwright-cli', 'zip', 1.1)],
  },
  bestLevelJob('tree', 'tree'),
  bestLevelJob('large', 'large file'),
  {
    name: 'million',
    title: 'Open 1,000,000 entries and read one by name',
    runs: each(
      ['zipwright', 'fflate', 'zip.js', 'adm-zip', 'jszip', 'node26-sync', 'yauzl', 'node-stream-zip', '7zz'],
      (inputs, tool) => ({
        argv: script(inputs, tool, 'lookUp', inputs.numbered(1_000_000), WANTED),
        verify: (stdout) => expectEqual(stdout, WANTED),
      }),
    ),
    targets: [againstBestJs(0.5, ['fflate']), memoryUnder(160)],
  },
  {
    name: 'in-memory',
    title: 'In memory: write, then read, 10,000 entries of 2 KB',
    // The contender compares the entries itself.
    runs: each(['zipwright', 'zipwright-sync', 'fflate'], (inputs, tool) => ({
      argv: script(inputs, tool, 'inMemory', inputs.sample()),
      figures: JSON.parse,
    })),
    targets: [ratio('time', 'zipwright', 'fflate', 0.6), ratio('time', 'zipwright-sync', 'fflate', 0.6)],
  },
  {
    name: 'incompressible',
    title: 'Create from 256 MiB of incompressible data',
    runs: each(['zipwright', 'zip'], (inputs, tool) => creating(inputs, tool, inputs.random())),
    targets: [ratio('time', 'zipwright', 'zip', 0.33), memoryUnder(200)],
  },
  {
    name: 'rewrite',
    title: 'Add a small file to 1 GiB by rewriting',
    runs: each(['zipwright', 'zip'], (inputs, tool) => adding(inputs, tool, 1024, 'rewrite')),
    targets: [ratio('time', 'zipwright', 'zip', 1), memoryUnder(150)],
  },
  {
    name: 'start-up',
    title: '`zipwright list` on a tiny archive',
    brief: true,
    runs: [
      ...each(['zipwright-cli'], (inputs, tool) => ({
        argv: script(inputs, tool, 'list', inputs.zipped(inputs.small())),
        verify: (stdout) => expectEqual(stdout.includes(inputs.small()), true),
      })),
      ...each(['node'], () => ({ argv: [process.execPath, '-e', '0'] })),
    ],
    targets: [ratio('time', 'zipwright-cli', 'node', 1.7)],
  },
];
