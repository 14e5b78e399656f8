// Versions all packages together, from the changesets.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const run = (program, ...args) => execFileSync(program, args, { cwd: root, stdio: 'inherit' });
const read = (folder) => JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));

function edit(folder, change) {
  const manifest = read(folder);
  change(manifest);
  writeFileSync(join(root, folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

run('npx', 'changeset', 'version');
const { version } = read('packages/core');

// A plug-in needs its own release's core, and works with every later one. With a closed range, Changesets
// would take each minor version for a break, and make it a major one.
for (const name of readdirSync(join(root, 'packages'))) {
  edit(`packages/${name}`, ({ peerDependencies: peers = {} }) => {
    for (const peer of Object.keys(peers)) if (peer.startsWith('@zipwright/')) peers[peer] = `>=${version}`;
  });
}
// The root is what a git URL installs.
edit('.', (manifest) => Object.assign(manifest, { version }));

run('npm', 'install', '--package-lock-only', '--ignore-scripts');
run('npx', 'biome', 'format', '--write', '.');
