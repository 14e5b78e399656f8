// Jobs that set Zipwright against itself at another size, or watch its event loop.
import {
  ARCHIVE,
  adding,
  checkedNames,
  creating,
  editing,
  expectEqual,
  expectSameFiles,
  extracting,
  OUT,
  ours,
  script,
} from '../runs.js';
import { delayUnder, memoryUnder, ratio } from '../targets.js';

/** What "does not grow" and "grows linearly" allow for noise and for the timing of garbage collection. */
const TOLERANCE = 1.2;

function memoryJob(action, tool, plan) {
  const isSync = tool === 'zipwright-sync';
  return {
    name: `memory-${action}${isSync ? '-sync' : ''}`,
    title: `Memory at ten times the file, ${action}${isSync ? ', synchronously' : ''}`,
    runs: [
      { tool, label: '2.5 GiB', plan: (inputs) => plan(inputs, inputs.huge()) },
      { tool, label: '256 MiB', plan: (inputs) => plan(inputs, inputs.large()) },
    ],
    targets: [ratio('memory', '2.5 GiB', '256 MiB', TOLERANCE), memoryUnder(200, '2.5 GiB')],
  };
}

function entriesJob(action, plan) {
  return {
    name: `entries-${action}`,
    title: `Time at ten times the entries, ${action}`,
    runs: [
      ours('100,000', (inputs) => plan(inputs, 100_000)),
      ours('10,000', (inputs) => plan(inputs, 10_000)),
    ],
    targets: [ratio('time', '100,000', '10,000', 10 * TOLERANCE)],
  };
}

function watched(label, plan) {
  return ours(label, (inputs) => {
    const { argv, verify, before } = plan(inputs);
    const [node, main, tool, ...action] = argv;
    return { argv: [node, main, tool, 'watched', ...action], before, verify, figures: JSON.parse };
  });
}

const watchedRuns = [
  ...['tree', 'large'].flatMap((input) => [
    watched(`addPath, ${input}`, (inputs) => creating(inputs, 'zipwright', inputs[input]())),
    watched(`extractAll, ${input}`, (inputs) =>
      extracting(inputs, 'zipwright', inputs.zipped(inputs[input]()), inputs[input]()),
    ),
  ]),
  watched('commit, 1 GiB', (inputs) => adding(inputs, 'zipwright', 1024, 'rewrite')),
  watched('commit, 100,000 entries', (inputs) => {
    const argv = script(inputs, 'zipwright', 'add', ARCHIVE, inputs.small(), 'rewrite');
    return editing(inputs, inputs.numbered(100_000), argv, () =>
      expectEqual(checkedNames(inputs).length, 100_001),
    );
  }),
];

export const scalingJobs = [
  {
    name: 'in-place',
    title: 'Add a small file in place',
    brief: true,
    runs: [
      ours('1 GiB', (inputs) => adding(inputs, 'zipwright', 1024, 'in-place')),
      ours('1 MiB', (inputs) => adding(inputs, 'zipwright', 1, 'in-place')),
    ],
    targets: [ratio('time', '1 GiB', '1 MiB', 1.5)],
  },
  ...['zipwright', 'zipwright-sync'].flatMap((tool) => [
    memoryJob('create', tool, (inputs, source) => creating(inputs, tool, source)),
    memoryJob('extract', tool, (inputs, source) =>
      extracting(inputs, tool, inputs.zipped(source, '-1'), source),
    ),
  ]),
  entriesJob('write', (inputs, count) => creating(inputs, 'zipwright', inputs.numberedTree(count))),
  entriesJob('edit', (inputs, count) =>
    editing(inputs, inputs.numbered(count), script(inputs, 'zipwright', 'edit', ARCHIVE), () => {
      const names = checkedNames(inputs);
      expectEqual(names.length, count);
      expectEqual(names.filter((name) => /^(added|renamed)\//.test(name)).length, count / 5);
    }),
  ),
  entriesJob('extract', (inputs, count) => ({
    argv: script(inputs, 'zipwright', 'extract', inputs.numbered(count), OUT),
    verify: () => expectSameFiles(inputs, OUT, inputs.numberedTree(count)),
  })),
  {
    name: 'event-loop',
    title: 'Event-loop delay',
    runs: watchedRuns,
    targets: watchedRuns.map(({ label }) => delayUnder(50, label)),
  },
];
