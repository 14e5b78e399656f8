import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratch } from '../../test/support/scratch.js';
import { npm } from './npm.js';

type Command = (...args: string[]) => unknown;

/** `npx zipwright` in a folder. */
export function npx(cwd: string): Command {
  return (...args) => npm(cwd, 'exec', '--offline', '--', 'zipwright', ...args);
}

/** Checks that the command works, with the plug-ins that it loads late. */
export async function expectWorkingCommand(zipwright: Command): Promise<void> {
  const folder = scratch();
  const archive = join(folder, 'a.zip');
  // Large enough for the worker threads, which are files of their own.
  const text = 'Hello, packaging. '.repeat(150_000);
  const methods = ['deflate', 'bzip2', 'zstd'];
  const secret = ['--password', 'secret'];
  mkdirSync(join(folder, 'in'));
  for (const method of methods) {
    writeFileSync(join(folder, 'in', method), text);
    const verb = method === methods[0] ? 'create' : 'add';
    const format = ['--method', method, '--encrypt', 'aes256', ...secret];
    await zipwright(verb, archive, '-C', join(folder, 'in'), method, ...format);
  }
  await zipwright('extract', archive, '-d', join(folder, 'out'), ...secret);
  for (const method of methods) {
    expect(readFileSync(join(folder, 'out', method), 'utf8') === text, method).toBe(true);
  }
}
