import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { ROOT } from '../../scripts/workspaces.mjs';

/** The other end of `portableSuite` as JavaScript, to be put where it finds the installed tarballs. */
export function tasksAs(format: 'esm' | 'cjs'): string {
  const source = readFileSync(join(ROOT, 'test/runtimes/tasks.ts'), 'utf8');
  return transformSync(source, { loader: 'ts', format }).code;
}
