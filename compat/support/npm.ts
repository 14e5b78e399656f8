import { delimiter } from 'node:path';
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
