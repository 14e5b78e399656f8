import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type TestContext, TestRunner } from 'vitest';

declare module 'vitest' {
  /** What a test leaves for `skip-reporter.ts`. */
  interface TaskMeta {
    /** The tools, or other things, that the test did not find. */
    absent?: string[];
    skippedCrossChecks?: number;
  }
}

/** The full path of a program, or `undefined` when it is not installed. */
export function findTool(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Under CI nothing may be absent, so there it fails. */
function noteAbsent({ meta }: TestContext['task'], things: string[]): void {
  if (process.env.CI) throw new Error(`${things.join(' and ')} must be there under CI`);
  meta.absent = [...(meta.absent ?? []), ...things];
}

/** Skips the test for want of these things. */
export function absent(context: TestContext, ...things: string[]): never {
  noteAbsent(context.task, things);
  return context.skip(`for want of ${things.join(' and ')}`);
}

/** Declares the outside programs without which a test means nothing. Where it still does, use {@link crossCheck}. */
export function needTools(context: TestContext, ...names: string[]): void {
  const missing = names.filter((name) => !findTool(name));
  if (missing.length) absent(context, ...missing);
}

/** Runs the part of a test that needs outside programs. Without them, only that part is skipped. */
export function crossCheck<T>(tools: string | string[], check: () => T): T | undefined {
  const missing = [tools].flat().filter((name) => !findTool(name));
  if (missing.length === 0) return check();
  const test = TestRunner.getCurrentTest();
  if (!test) throw new Error('A cross-check belongs inside a test');
  noteAbsent(test, missing);
  test.meta.skippedCrossChecks = (test.meta.skippedCrossChecks ?? 0) + 1;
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
