// Jobs for bzip2 and AES.
import { copyFileSync, statSync } from 'node:fs';
import { execute } from '../command.js';
import { PASSWORD, SAMPLE_SIZE } from '../inputs.js';
import { creating, each, expectSameFiles, extracting, OUT, ours, script } from '../runs.js';
import { memoryUnder, ratio } from '../targets.js';

const PLAIN = `${OUT}/sample`;
const PACKED = `${PLAIN}.bz2`;

function aesJob(action, plan) {
  return {
    name: `aes-${action}`,
    title: `AES-256, ${action}, large file`,
    runs: [ours('AES', (inputs) => plan(inputs, 'aes', PASSWORD)), ours('plain', (inputs) => plan(inputs))],
    targets: [ratio('time', 'AES', 'plain', 1.4), memoryUnder(200, 'AES')],
  };
}

export const pluginJobs = [
  {
    name: 'bzip2-compress',
    title: 'bzip2, compress 20 MB',
    runs: [
      ...each(['zipwright'], (inputs, tool) => creating(inputs, tool, inputs.sample(), 'bzip2')),
      ...each(['bzip2'], (inputs) => ({
        before: () => copyFileSync(inputs.path(inputs.sample()), inputs.path(PLAIN)),
        argv: ['bzip2', '-9', PLAIN],
        verify() {
          const { size } = statSync(inputs.path(PACKED));
          execute(['bzip2', '-d', inputs.path(PACKED)]);
          expectSameFiles(inputs, PLAIN, inputs.sample());
          return { size };
        },
      })),
    ],
    targets: [
      ratio('time', 'zipwright', 'bzip2', 1.25),
      ratio('size', 'zipwright', 'bzip2', 1.01),
      memoryUnder(200),
    ],
  },
  {
    name: 'bzip2-decompress',
    title: 'bzip2, decompress 20 MB',
    runs: [
      ...each(['zipwright'], (inputs, tool) =>
        extracting(inputs, tool, inputs.zipped(inputs.sample(), '-9', '-Zbzip2'), inputs.sample(), 'bzip2'),
      ),
      ...each(['seek-bzip'], (inputs, tool) => ({
        argv: script(inputs, tool, 'decompress', inputs.bzipped(inputs.sample()), PLAIN, SAMPLE_SIZE),
        verify: () => expectSameFiles(inputs, PLAIN, inputs.sample()),
      })),
      ...each(['bzip2'], (inputs) => ({
        before: () => copyFileSync(inputs.path(inputs.bzipped(inputs.sample())), inputs.path(PACKED)),
        argv: ['bzip2', '-d', PACKED],
        verify: () => expectSameFiles(inputs, PLAIN, inputs.sample()),
      })),
    ],
    targets: [ratio('time', 'zipwright', 'seek-bzip', 0.75), memoryUnder(200)],
  },
  aesJob('create', (inputs, ...plugin) => creating(inputs, 'zipwright', inputs.large(), ...plugin)),
  aesJob('extract', (inputs, ...plugin) => {
    const archive = inputs.tarred(inputs.large(), plugin.length ? 'aes256' : undefined);
    return extracting(inputs, 'zipwright', archive, inputs.large(), ...plugin);
  }),
];
