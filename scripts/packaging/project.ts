import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { scratch } from '../../test/support/scratch.js';
import { run } from '../../test/support/tools.js';

// `npm run` puts this repository's programs on PATH, where they would stand in for missing ones.
const PATH = process.env.PATH?.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);

/** Runs npm as a user would, and gives what it prints. */
export function npm(cwd: string, ...args: string[]): string {
  const env = { PATH: PATH ?? '', npm_config_audit: 'false', npm_config_prefer_offline: 'true' };
  return `${run('npm', args, { cwd, env })}`;
}

/** A folder that was empty until these were installed into it. */
export function projectWith(...packages: string[]): string {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  npm(folder, 'install', ...packages);
  return folder;
}

/** Checks that `npx zipwright` works in a folder, with the plug-ins that it loads late. */
export function expectWorkingCommand(cwd: string): void {
  const zipwright = (...args: string[]): string => npm(cwd, 'exec', '--offline', '--', 'zipwright', ...args);
  const folder = scratch();
  const archive = join(folder, 'a.zip');
  // Large enough for bzip2's workers, which are files of their own.
  const text = 'Hello, packaging. '.repeat(150_000);
  mkdirSync(join(folder, 'in'));
  const methods = ['deflate', 'bzip2', 'zstd'];
  for (const method of methods) {
    writeFileSync(join(folder, 'in', method), text);
    const verb = method === methods[0] ? 'create' : 'add';
    zipwright(
      verb,
      archive,
      '-C',
      join(folder, 'in'),
      method,
      '--method',
      method,
      '--password',
      'secret',
      '--encrypt',
      'aes256',
    );
  }
  zipwright('extract', archive, '-d', join(folder, 'out'), '--password', 'secret');
  for (const method of methods)
    expect(readFileSync(join(folder, 'out', method), 'utf8') === text, method).toBe(true);
}
