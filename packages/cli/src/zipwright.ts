#!/usr/bin/env node
import { CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { program } from './arguments/program.js';

// Each write hears of its own failure; without a listener, a closed pipe would also end in a stack trace.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

program(manifest.version)
  .parseAsync()
  .catch((error) => {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  });
