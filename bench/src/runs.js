// A run is one row of a job: `{ tool, label?, plan(inputs) }`. A plan has:
//   argv               the process to time
//   before?()          sets up its output folder
//   verify?(stdout)    throws on wrong output, and may return `{ size }`; called after the first round
//   figures?(stdout)   returns what the process measured itself
import { copyFileSync, mkdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execute } from './command.js';

const MAIN = fileURLToPath(new URL('../contenders/main.js', import.meta.url));
const CLI = fileURLToPath(new URL('../../packages/cli/dist/zipwright.js', import.meta.url));

/** The folder for output, emptied before each run. */
export const OUT = 'out';
export const ARCHIVE = `${OUT}/archive.zip`;

/** The JavaScript peers, by what they can do. */
const BOTH_WAYS = ['fflate', 'fflate-async', 'zip.js', 'adm-zip', 'jszip', 'node26', 'node26-sync'];
export const JS_WRITERS = [...BOTH_WAYS, 'archiver', 'yazl'];
export const JS_READERS = [...BOTH_WAYS, 'yauzl', 'node-stream-zip'];

const COMMANDS = {
  'zipwright-cli': {
    create: (archive, path, ...flags) => [process.execPath, CLI, 'create', archive, path, ...flags],
    extract: (archive, folder) => [process.execPath, CLI, 'extract', archive, '-d', folder],
    list: (archive) => [process.execPath, CLI, 'list', archive],
  },
  zip: {
    create: (archive, path, ...flags) => ['zip', '-qr', ...flags, archive, path],
    add: (archive, path) => ['zip', '-q', archive, path],
  },
  bsdtar: {
    create: (archive, path) => ['bsdtar', '--format', 'zip', '-cf', archive, path],
    extract: (archive, folder) => ['bsdtar', '-xf', archive, '-C', folder],
  },
  '7zz': {
    create: (archive, path) => ['7zz', 'a', '-tzip', '-mx3', '-bso0', archive, path],
    extract: (archive, folder) => ['7zz', 'x', '-bso0', `-o${folder}`, archive],
    lookUp: (archive, name) => ['7zz', 'e', '-so', archive, name],
  },
};

/** The command line by which `tool` does `action`. */
export function script(inputs, tool, action, ...args) {
  if (tool in COMMANDS) return COMMANDS[tool][action](...args);
  const node = tool.startsWith('node26') ? inputs.node26() : process.execPath;
  return [node, MAIN, tool, action, ...args.map(String)];
}

export function expectEqual(actual, expected) {
  if (actual !== expected)
    throw new Error(`wrong output: expected ${expected}, got ${String(actual).slice(0, 80)}`);
}

export function expectSameFiles(inputs, actual, expected) {
  execute(['diff', '-rq', actual, expected], { cwd: inputs.folder });
}

/** Has 7-Zip check every entry, and returns their names. */
export function checkedNames(inputs) {
  execute(['7zz', 't', inputs.path(ARCHIVE)]);
  return execute(['bsdtar', '-tf', inputs.path(ARCHIVE)])
    .trimEnd()
    .split('\n');
}

export function creating(inputs, tool, source, plugin, password) {
  return {
    argv: script(inputs, tool, 'create', ARCHIVE, source, ...[plugin, password].filter(Boolean)),
    verify() {
      const folder = inputs.path(`${OUT}/check`);
      mkdirSync(folder);
      execute([
        'bsdtar',
        '-xf',
        inputs.path(ARCHIVE),
        '-C',
        folder,
        ...(password ? ['--passphrase', password] : []),
      ]);
      expectSameFiles(inputs, `${folder}/${source}`, source);
      if (plugin) {
        const listing = execute(['7zz', 'l', '-slt', inputs.path(ARCHIVE)]);
        expectEqual(listing.toLowerCase().includes(`method = ${plugin}`), true);
      }
      return { size: statSync(inputs.path(ARCHIVE)).size };
    },
  };
}

/** Creates by a command, with flags of its own. */
export function creatingWith(inputs, tool, source, ...flags) {
  return {
    ...creating(inputs, tool, source),
    argv: script(inputs, tool, 'create', ARCHIVE, source, ...flags),
  };
}

export function extracting(inputs, tool, archive, source, ...plugin) {
  return {
    argv: script(inputs, tool, 'extract', archive, OUT, ...plugin),
    verify: () => expectSameFiles(inputs, `${OUT}/${source}`, source),
  };
}

/** Changes a fresh copy of `archive`. */
export function editing(inputs, archive, argv, verify) {
  return { argv, verify, before: () => copyFileSync(inputs.path(archive), inputs.path(ARCHIVE)) };
}

/** Adds a small file to an archive of `count` MiB. */
export function adding(inputs, tool, count, strategy) {
  const small = inputs.small();
  return editing(
    inputs,
    inputs.mebibytes(count),
    script(inputs, tool, 'add', ARCHIVE, small, strategy),
    () => {
      expectEqual(checkedNames(inputs).length, count + 1);
      execute(['bsdtar', '-xf', ARCHIVE, '-C', OUT, small], { cwd: inputs.folder });
      expectSameFiles(inputs, `${OUT}/${small}`, small);
    },
  );
}

/** One run for each tool. */
export function each(tools, plan) {
  return tools.map((tool) => ({ tool, plan: (inputs) => plan(inputs, tool) }));
}

/** One of several runs of the library in a job. */
export function ours(label, plan) {
  return { tool: 'zipwright', label, plan };
}
