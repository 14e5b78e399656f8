import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { TestContext } from 'vitest';

/** The full path of a program, or `undefined` when it is not installed. */
export function findTool(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Skips the test with a reason. Under CI nothing may be absent, so there it fails. */
export function absent(context: TestContext, what: string): never {
  if (process.env.CI) throw new Error(`${what} is required under CI`);
  return context.skip(`${what} is absent`);
}

/** Declares the outside programs that a test runs. */
export function needTools(context: TestContext, ...names: string[]): void {
  for (const name of names) if (!findTool(name)) absent(context, name);
}

/** Runs a program, throws unless it exits with 0, and returns its standard output. */
export function run(
  command: string,
  args: string[],
  options: { cwd?: string; input?: Uint8Array | string; env?: Record<string, string> } = {},
): Buffer {
  const result = spawnSync(findTool(command) ?? command, args, {
    ...options,
    env: { ...process.env, LC_ALL: 'C.UTF-8', ...options.env },
    maxBuffer: 1 << 30,
  });
  if (result.status !== 0) {
    const output = result.error ?? `${result.stderr}${result.stdout.subarray(-2000)}`;
    throw new Error(`${command} ${args.join(' ')} exited with ${result.status}: ${output}`);
  }
  return result.stdout;
}
