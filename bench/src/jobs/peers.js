// Jobs that set Zipwright against other libraries and tools.
import { adding, creating, each, expectEqual, extracting, JS_READERS, JS_WRITERS, script } from '../runs.js';
import { againstBestJs, memoryUnder, ratio } from '../targets.js';

const OURS = ['zipwright', 'zipwright-cli'];
const WANTED = '999/999999.txt';

function createJob(input, title, ofBestJs, ofZip) {
  return {
    name: `create-${input}`,
    title: `Create, ${title}`,
    runs: each([...OURS, ...JS_WRITERS, 'zip', 'bsdtar'], (inputs, tool) =>
      creating(inputs, tool, inputs[input]()),
    ),
    targets: [
      againstBestJs(ofBestJs),
      ratio('time', 'zipwright', 'zip', ofZip),
      ratio('size', 'zipwright', 'zip', 1.02),
      memoryUnder(200),
    ],
  };
}

function extractJob(input, title, ofBestJs, ofBsdtar) {
  return {
    name: `extract-${input}`,
    title: `Extract, ${title}`,
    runs: each([...OURS, ...JS_READERS, 'bsdtar', '7zz'], (inputs, tool) =>
      extracting(inputs, tool, inputs.zipped(inputs[input]()), inputs[input]()),
    ),
    targets: [againstBestJs(ofBestJs), ratio('time', 'zipwright', 'bsdtar', ofBsdtar), memoryUnder(200)],
  };
}

export const peerJobs = [
  createJob('tree', 'tree', 0.5, 0.6),
  createJob('large', 'large file', 0.55, 0.4),
  extractJob('tree', 'tree', 0.5, 1),
  extractJob('large', 'large file', 0.55, 1.1),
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
    targets: [againstBestJs(0.5), memoryUnder(160)],
  },
  {
    name: 'in-memory',
    title: 'In memory: write, then read, 10,000 entries of 2 KB',
    // The contender compares the entries itself.
    runs: each(['zipwright', 'fflate'], (inputs, tool) => ({
      argv: script(inputs, tool, 'inMemory', inputs.sample()),
      figures: JSON.parse,
    })),
    targets: [ratio('time', 'zipwright', 'fflate', 1)],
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
