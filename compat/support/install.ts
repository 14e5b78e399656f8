// Packs every package and installs the tarballs into one project, which all trials share:
//
//   tarballs/
//   node_modules      a link to the tools, which the project finds by looking upwards
//   project/          the installed tarballs, and a copy of programs/
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { ROOT } from '../../scripts/workspaces.mjs';
import { npm } from './npm.js';
import { entryPoints, packages, tarballName } from './packages.js';

declare module 'vitest' {
  interface ProvidedContext {
    trialFolder: string;
  }
}

export default function install(vitest: TestProject): () => void {
  // Outside the repository, or a missing file would be found in the workspace.
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'zipwright-trials-')));
  const remove = (): void => rmSync(folder, { recursive: true });
  const tarballs = join(folder, 'tarballs');
  const project = join(folder, 'project');
  try {
    mkdirSync(tarballs);
    npm(ROOT, 'pack', '--workspace', 'packages', '--pack-destination', tarballs);

    cpSync(join(ROOT, 'compat/programs'), project, { recursive: true });
    writeFileSync(join(project, 'package.json'), '{ "private": true }');
    writeFileSync(join(project, 'entry-points.json'), JSON.stringify(entryPoints));
    npm(project, 'install', ...packages.map(({ manifest }) => join(tarballs, tarballName(manifest))));
    symlinkSync(join(ROOT, 'compat/node_modules'), join(folder, 'node_modules'), 'junction');
  } catch (error) {
    remove();
    throw error;
  }
  vitest.provide('trialFolder', folder);
  return remove;
}
