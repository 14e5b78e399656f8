// Checks that imports run one way, type imports included. It takes another repository's folder for tests.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { workspaces } from './workspaces.mjs';

const CORE = '@zipwright/core';
/** What a plug-in may build on. */
const SHARED = [CORE, '@zipwright/threads'];

/** Core's folders from the top down. `.` stands for the files beside index.ts. */
const LAYERS = [
  ['index.ts', 'plugin.ts'],
  ['salvage'],
  ['validate'],
  ['volumes', 'layers', 'forward'],
  ['editor'],
  ['writer'],
  ['reader'],
  ['ciphers'],
  ['entry'],
  ['directory'],
  ['format'],
  ['base'],
  ['.', 'plugins'],
];

// A pattern is enough because Biome lays the sources out, and esbuild's graph lacks type imports.
const IMPORT =
  /(?:^(?:import|export)\b[^;'"`=(]*?\bfrom |^import |\bimport\(\s*(?:\/\*.*?\*\/\s*)?)['"]([^'"]+)['"]/gm;

/** Maps each source file to what it imports: a path from src/ in `files`, else a specifier in `modules`. */
function readImports(source) {
  const graph = new Map();
  for (const path of readdirSync(source, { recursive: true }).sort()) {
    if (!path.endsWith('.ts')) continue;
    const file = path.replaceAll(sep, '/');
    const specifiers = [...readFileSync(join(source, path), 'utf8').matchAll(IMPORT)].map(
      (match) => match[1],
    );
    const files = specifiers
      .filter((specifier) => specifier.startsWith('.'))
      .map((specifier) => posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts'));
    graph.set(file, { files, modules: specifiers.filter((specifier) => !specifier.startsWith('.')) });
  }
  return graph;
}

function* cycles(graph) {
  const done = new Set();
  function* visit(file, trail) {
    if (trail.includes(file)) yield `cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`;
    else if (!done.has(file)) {
      for (const next of new Set(graph.get(file)?.files)) yield* visit(next, [...trail, file]);
      done.add(file);
    }
  }
  for (const file of graph.keys()) yield* visit(file, []);
}

function layerOf(file) {
  const folder = LAYERS[0].includes(file) || file.includes('/') ? file.split('/')[0] : '.';
  return LAYERS.findIndex((layer) => layer.includes(folder));
}

function* upwardImports(graph) {
  for (const [file, { files }] of graph) {
    if (layerOf(file) < 0) yield `layer: ${file} is in none of the layers`;
    for (const target of files) {
      if (layerOf(target) >= 0 && layerOf(target) < layerOf(file)) yield `layer: ${file} imports ${target}`;
    }
  }
}

function mayImport(manifest, specifier) {
  if (manifest.name === CORE) return false;
  if (specifier.startsWith('node:') || specifier === CORE || specifier === `${CORE}/plugin`) return true;
  // Only the table, and the packages with a command, put plug-ins together.
  const putsTogether = manifest.bin || manifest.name === '@zipwright/plugins';
  if (specifier.startsWith('@zipwright/') && !putsTogether && !SHARED.includes(specifier)) return false;
  if (specifier.startsWith(`${CORE}/`)) return false;
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  // The build takes in the libraries among the devDependencies.
  declared.push(
    ...Object.keys(manifest.devDependencies ?? {}).filter((name) => !name.startsWith('@zipwright/')),
  );
  return declared.some((name) => `${specifier}/`.startsWith(`${name}/`));
}

function* crossings(graph, manifest) {
  if (manifest.name === CORE) {
    const { dependencies, peerDependencies, optionalDependencies } = manifest;
    for (const name of Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies })) {
      yield `boundary: package.json depends on ${name}`;
    }
  }
  for (const [file, { files, modules }] of graph) {
    const outside = files.filter((target) => target.startsWith('../') && target !== '../package.json');
    const refused = modules.filter((specifier) => !mayImport(manifest, specifier));
    for (const target of [...outside, ...refused]) yield `boundary: ${file} imports ${target}`;
  }
}

let checked = 0;
for (const { name, folder, manifest } of workspaces(process.argv[2])) {
  const graph = readImports(join(folder, 'src'));
  const faults = [...cycles(graph), ...crossings(graph, manifest)];
  if (manifest.name === CORE) faults.push(...upwardImports(graph));
  for (const fault of faults) console.error(`${name}: ${fault}`);
  if (faults.length > 0) process.exitCode = 1;
  checked += graph.size;
}
console.log(`Checked the imports of ${checked} files.`);
