// The job for deflate's size on each kind of data.
import { readFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { execute } from '../command.js';
import { KINDS } from '../kinds-of-data.js';
import { ARCHIVE, creatingWith, ours } from '../runs.js';
import { sizeOverZlib } from '../targets.js';

const ROWS = KINDS.flatMap((kind) =>
  [6, 9].map((level) => ({ kind, level, label: `${kind.name}, level ${level}` })),
);

function deflating(inputs, kind, level) {
  const source = inputs.kindOfData(kind);
  const plan = creatingWith(inputs, 'zipwright-cli', source, '--level', String(level));
  return {
    argv: plan.argv,
    verify() {
      plan.verify();
      const size = Number(
        /^Packed Size = (\d+)/m.exec(execute(['7zz', 'l', '-slt', inputs.path(ARCHIVE)]))[1],
      );
      return { overZlib: size / deflateRawSync(readFileSync(inputs.path(source)), { level }).length };
    },
  };
}

export const sizeJobs = [
  {
    name: 'deflate-size',
    title: 'Deflate, size by kind of data, 2 MiB each',
    rounds: 1,
    runs: ROWS.map(({ kind, level, label }) => ours(label, (inputs) => deflating(inputs, kind, level))),
    targets: ROWS.map(({ kind, label }) => sizeOverZlib(kind.limit, label)),
  },
];
