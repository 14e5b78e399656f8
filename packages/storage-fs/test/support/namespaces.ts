import { spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';
import { absent, needTools, run } from '../../../../test/support/tools.js';

/** Runs shell commands in a mount namespace of their own. In them, `job NAME` runs one of mount-jobs.mjs. */
export function inNamespace(context: TestContext, cwd: string, commands: string): string {
  needTools(context, 'unshare');
  const mayMount = spawnSync('unshare', ['-m', 'test', '-w', '/dev/fuse']).status === 0;
  if (!mayMount) absent(context, 'the right to mount');
  const env = { NODE: process.execPath, SUPPORT: import.meta.dirname };
  const script = `trap 'umount -ql one two || :' EXIT; job() { "$NODE" "$SUPPORT/mount-jobs.mjs" "$@"; }\n${commands}`;
  return `${run('unshare', ['-m', 'bash', '-ec', script], { cwd, env })}`;
}
