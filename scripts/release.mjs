// Versions all packages together, from the changesets.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, workspaces } from './workspaces.mjs';

const run = (program, ...args) => execFileSync(program, args, { cwd: ROOT, stdio: 'inherit' });
const save = (folder, manifest) =>
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);

run('npx', 'changeset', 'version');
const packages = workspaces();
const { version } = packages[0].manifest;

// A plug-in needs its own release's core, and works with every later one. With a closed range, Changesets
// would take each minor version for a break, and make it a major one.
for (const { folder, manifest } of packages) {
  const peers = manifest.peerDependencies ?? {};
  for (const peer of Object.keys(peers)) if (peer.startsWith('@zipwright/')) peers[peer] = `>=${version}`;
  save(folder, manifest);
}
// The root is what a git URL installs.
save(ROOT, { ...JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')), version });

run('npm', 'install', '--package-lock-only', '--ignore-scripts');
run('npx', 'biome', 'format', '--write', '.');
