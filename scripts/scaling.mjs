// Shows that cost follows the job: node scripts/scaling.mjs [shape…]
// Each operation runs on an archive and on one ten times as large, in a process with a 256 MB heap. It fails
// if that process does, or if the CPU time grows far more than tenfold. It tests the built packages.
import { spawnSync } from 'node:child_process';
import * as zip from '@zipwright/core';
import { memory, unzipBytes, zipBytes } from '@zipwright/storage-memory';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const named = async (names) => ({ names, bytes: await zipBytes(names.map((name) => [name, 'x'])) });

/** A local header with a name of one letter, and a descriptor to come or not. */
function lookAlike(flags) {
  const header = Buffer.alloc(31, 'PK\x03\x04\x14', 'latin1').fill(0, 5);
  return Object.assign(header, { 6: flags, 26: 1, 30: 97 });
}

async function behind(filler, scale) {
  const prefix = Buffer.alloc(499_968 * scale, filler);
  return { names: ['a'], bytes: await zipBytes({ a: 'x' }, { prefix }), damaged: prefix };
}

const SHAPES = {
  entries: (scale) => named(times(10_000 * scale, (index) => `d${Math.floor(index / 10)}/f${index}`)),
  'name length': (scale) => named(times(300, (index) => `d/${`${index}`.padStart(6000 * scale, 'n')}`)),
  'long names': (scale) => named(times(200 * scale, (index) => `d/${`${index}`.padStart(16_400, 'n')}`)),
  depth: (scale) => named(times(300, (index) => `${'d/'.repeat(300 * scale)}${index}`)),
  'open headers': (scale) => behind(lookAlike(8), scale),
  'empty entries': (scale) => behind(lookAlike(0), scale),
  'central records': (scale) => behind('PK\x01\x02\x14\x00\x14\x00\x00\x00\x00\x00', scale),
  'end records': (scale) => behind('PK\x05\x06', scale),
};

const open = ({ bytes }) => zip.ZipReader.open(memory(bytes));
const drain = async (items) => {
  for await (const _ of items);
};
const reading = (use) => async (archive) => use(await open(archive), archive.names);
const editing = (strategy, change) => async (archive) => {
  const editor = await zip.ZipEditor.open(memory(archive.bytes), { strategy });
  for (const name of archive.names.filter((_, index) => index % 10 >= 7)) await change(editor, name);
  await editor.compact();
};

const OPERATIONS = {
  zipBytes: ({ names }) => named(names),
  unzipBytes: ({ bytes }) => unzipBytes(bytes),
  find: reading((reader, names) =>
    names.map((name) => reader.find(name.toUpperCase(), { ignoreCase: true })),
  ),
  glob: reading((reader) => [...reader.entries(['**/*n*n*.log', '{d,e}*/**/1?'])]),
  names: reading((reader, names) => reader.totalSize(names)),
  // The names that a walk gives back grow with the square of the depth, so this one stops at ten levels.
  children: reading((reader) => {
    const walk = (folder, depth) =>
      depth < 10 && reader.children(folder).map(({ name }) => walk(name, depth + 1));
    return walk('', 0);
  }),
  'all at once': reading((reader, names) => Promise.all(names.map((name) => reader.bytes(name)))),
  validate: reading((reader) => drain(zip.validate(reader))),
  measureLayout: reading((reader) => zip.measureLayout(reader)),
  copyEntry: reading(async (reader) => {
    const writer = await zip.ZipWriter.create(memory());
    for (const entry of reader.entries()) await zip.copyEntry(writer, reader, entry);
    await writer.close();
  }),
  stream: async ({ bytes }) => drain(zip.validate(await zip.ZipStreamReader.open([bytes]))),
  salvage: ({ bytes, damaged }) => zip.salvage(memory(damaged ?? bytes.subarray(0, -30))),
  add: editing('in-place', (editor, name) => editor.add(`${name}+`, 'y')),
  replace: editing('rewrite', (editor, name) => editor.add(name, 'y')),
  remove: editing('rewrite', (editor, name) => editor.remove(name)),
  rename: editing('rewrite', (editor, name) => editor.rename(name, `moved/${name}`)),
};

async function measure(shape, scale) {
  const archive = await SHAPES[shape](scale);
  const results = {};
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    const start = process.cpuUsage();
    const refusal = await operation(archive).then(
      () => undefined,
      (error) => (error instanceof zip.ZipError ? error.code : Promise.reject(error)),
    );
    const { user, system } = process.cpuUsage(start);
    results[name] = { ms: Math.round((user + system) / 1000), refusal };
  }
  return results;
}

function inChild(shape, scale) {
  const flags = ['--max-old-space-size=256', import.meta.filename, '--measure', shape, `${scale}`];
  const { status, stdout } = spawnSync(process.execPath, flags, { stdio: ['ignore', 'pipe', 'inherit'] });
  if (status !== 0) throw new Error(`${shape} failed at ${scale} times the size`);
  return JSON.parse(stdout);
}

const chosen = process.argv.slice(2);
if (chosen[0] === '--measure') console.log(JSON.stringify(await measure(chosen[1], Number(chosen[2]))));
else {
  for (const shape of chosen.length ? chosen : Object.keys(SHAPES)) {
    const [small, large] = [inChild(shape, 1), inChild(shape, 10)];
    const cells = Object.entries(large).map(([name, { ms, refusal }]) => {
      const isSteep = ms > 25 * Math.max(small[name].ms, 40);
      if (isSteep) process.exitCode = 1;
      return `${isSteep ? 'FAILED ' : ''}${name} ${small[name].ms}/${ms}${refusal ? ` ${refusal}` : ''}`;
    });
    console.log(`${shape}, in ms: ${cells.join(', ')}`);
  }
}
