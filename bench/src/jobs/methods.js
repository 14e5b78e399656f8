// Jobs for writing LZMA and xz.
import { copyFileSync, statSync } from 'node:fs';
import { execute } from '../command.js';
import { creating, each, OUT, ours } from '../runs.js';
import { memoryUnder, ratio } from '../targets.js';

const PLAIN = `${OUT}/sample`;
const METHODS = { 'method xz': 'xz', 'method LZMA': 'lzma' };

export const methodJobs = [
  {
    name: 'lzma-compress',
    title: 'LZMA and xz, compress 20 MB',
    runs: [
      ...Object.entries(METHODS).map(([label, method]) =>
        ours(label, (inputs) => creating(inputs, 'zipwright', inputs.sample(), method)),
      ),
      ...each(['xz'], (inputs) => ({
        before: () => copyFileSync(inputs.path(inputs.sample()), inputs.path(PLAIN)),
        // Newer versions of xz use every core unless told otherwise.
        argv: ['xz', '-6', '-T1', PLAIN],
        verify() {
          const packed = inputs.path(`${PLAIN}.xz`);
          execute(['xz', '-t', packed]);
          return { size: statSync(packed).size };
        },
      })),
    ],
    targets: Object.keys(METHODS).flatMap((label) => [
      ratio('time', label, 'xz', 3),
      ratio('size', label, 'xz', 1.05),
      memoryUnder(250, label),
    ]),
  },
];
