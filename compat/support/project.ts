import { execFile } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { scratch } from '../../test/support/scratch.js';
import { npm } from './npm.js';
import { packages, tarballName } from './packages.js';

/** The project in which every tarball is installed. */
export const PROJECT = join(inject('trialFolder'), 'project');

/** The path of a file in one of the tools' packages. */
export function tool(path: string): string {
  return join(ROOT, 'compat/node_modules', path);
}

export const OLDEST_NODE = tool(`node-${process.platform}-${process.arch}/bin/node`);

/** The path of a package's tarball, by the name of its folder. */
export function tarball(name: string): string {
  const { manifest } = packages.find((item) => item.name === name);
  return join(inject('trialFolder'), 'tarballs', tarballName(manifest));
}

/** A new folder in the project, with these files. */
export function folderWith(files: Record<string, string | Uint8Array>): string {
  const folder = mkdtempSync(join(PROJECT, 'trial-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** A project of its own, which was empty until these were installed into it. */
export function projectWith(...specifiers: string[]): string {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  npm(folder, 'install', ...specifiers);
  return folder;
}

/** The environment of a user's shell: this one, less what the runner of the trials has set. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV$|NODE_PATH$|TEST$)/.test(name)),
  ),
  NEXT_TELEMETRY_DISABLED: '1',
};

interface LaunchOptions {
  cwd?: string;
  input?: string;
}

/** Runs a program in the project. It rejects with all that was printed if the program fails or hangs. */
export function launch(
  program: string,
  args: string[],
  { cwd = PROJECT, input }: LaunchOptions = {},
): Promise<{ stdout: string; stderr: string }> {
  const options = { cwd, env: { ...USER_ENV, NO_COLOR: '1' }, maxBuffer: 1 << 30, timeout: 500_000 };
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      if (error) reject(new Error(`${error.message}\n${stdout.slice(-20_000)}`));
      else resolve({ stdout, stderr });
    });
    child.stdin?.end(input);
  });
}
