// Random changes to a tree, after which an update with `delete` must hold what a new archive would.
import fs from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { type EditorOptions, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import { addPath, type UpdatePathOptions, updatePath } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect } from 'vitest';
import { run } from '../../../../test/support/tools.js';
import { folders } from './crashes.js';

const PLUGINS = { codecs: [deflate()], ciphers: [aes(), zipCrypto()] };
/** One character for each byte. The last three are `é` in its two Unicode forms and in Latin-1. */
const NAMES = ['a', 'A', 'b.txt', '[a]*', '.x', 'x\\y', '\xc3\xa9', 'e\xcc\x81', '\xe9'];

const step = fc.record({
  path: fc.array(fc.constantFrom(...NAMES, ...NAMES.slice(-3, -1)), { minLength: 1, maxLength: 3 }),
  action: fc.constantFrom('1', '2', '22', '', 'folder', 'remove', 'link', 'chmod'),
  mode: fc.constantFrom(0o644, 0o600, 0o755, 0o4755),
});
type Step = typeof step extends fc.Arbitrary<infer Value> ? Value : never;

function apply(cwd: string, { path: segments, action, mode }: Step): void {
  const at = (depth: number): Buffer =>
    Buffer.from([cwd, 'd', ...segments.slice(0, depth)].join('/'), 'latin1');
  const look = (path: Buffer) => fs.lstatSync(path, { throwIfNoEntry: false });
  for (let depth = 1; depth < segments.length; depth++) {
    if (!look(at(depth))?.isDirectory()) fs.rmSync(at(depth), { force: true });
    fs.mkdirSync(at(depth), { recursive: true });
  }
  const path = at(segments.length);
  if (action === 'chmod' && look(path)) {
    if (!look(path)?.isSymbolicLink()) fs.chmodSync(path, look(path)?.isDirectory() ? mode | 0o700 : mode);
    return;
  }
  fs.rmSync(path, { force: true, recursive: true });
  if (action === 'folder') fs.mkdirSync(path);
  else if (action === 'link') fs.symlinkSync(join(cwd, mode & 0o100 ? 'outside' : 'outside/f'), path);
  else if (action !== 'remove') fs.writeFileSync(path, action, { mode });
}

/** Each leaves `a.zip`. The script spells names with `./`, has each file twice, and records no Unix modes. */
const TOOLS: Record<string, [string, ...string[]]> = {
  zip: ['zip', '-qry', 'a.zip', 'd'],
  bsdtar: ['bsdtar', '-a', '-cf', 'a.zip', './d'],
  '7zz': ['7zz', 'a', '-snl', 'a.zip', 'd'],
  python: [
    'python3',
    '-Wignore',
    '-c',
    `import os, zipfile
with zipfile.ZipFile('a.zip', 'w') as z:
    for folder, _, names in os.walk('./d'):
        for name in names * 2:
            info = zipfile.ZipInfo(os.fsencode(folder + '/' + name).decode('utf8', 'replace'))
            info.create_system = 0
            z.writestr(info, '1')`,
  ],
};

async function holdings(bytes: Uint8Array, password: EditorOptions['password']): Promise<string[]> {
  const reader = await ZipReader.open(memory(bytes), { ...PLUGINS, password });
  const lines: string[] = [];
  for (const entry of reader.entries()) {
    const { name, type, mode, encryption } = entry;
    lines.push(
      JSON.stringify([name, type, type === 'symlink' || mode, encryption, await reader.text(entry)]),
    );
  }
  return lines.sort();
}

export async function compareWithCreate(seed: number, numRuns: number, tools: string[] = []): Promise<void> {
  const fresh = folders();
  const steps = fc.array(step, { minLength: 1, maxLength: 8 });
  const choosing = fc.constantFrom(
    {},
    {},
    { include: '*.txt' },
    { exclude: 'a' },
    { dotFiles: false },
    { emptyFolders: false },
  );
  const adding = fc.record({
    followSymlinks: fc.boolean(),
    folderEntries: fc.boolean(),
    compare: fc.constantFrom('time', 'content'),
  });
  const writing = fc.record({
    reproducible: fc.boolean(),
    strategy: fc.constantFrom('rewrite', 'in-place'),
    secret: fc.constantFrom({}, {}, { password: 'p' }, { password: 'p', encryption: 'zipcrypto' }),
  });
  const maker = fc.constantFrom('ours', 'ours', 'ours without a password', ...tools);
  const property = fc.asyncProperty(
    steps,
    steps,
    choosing,
    adding,
    writing,
    maker,
    async (before, after, chosen, how, { secret, ...format }, made) => {
      const cwd = fresh();
      for (const name of ['d', 'outside']) fs.mkdirSync(join(cwd, name), { recursive: true });
      fs.writeFileSync(join(cwd, 'outside/f'), 'f');
      // Another tool would have packed what these options leave out, and that stays.
      const options = { ...(TOOLS[made] ? {} : chosen), ...how, cwd, oddNames: 'store' } as UpdatePathOptions;
      const settings = { ...PLUGINS, ...format, ...secret } as EditorOptions;
      const create = async (own: EditorOptions): Promise<Uint8Array> => {
        const store = memory();
        const writer = await ZipWriter.create(store, own);
        await addPath(writer, 'd', options);
        await writer.close();
        return store.bytes();
      };
      for (const each of before) apply(cwd, each);
      if (TOOLS[made]) run(TOOLS[made][0], TOOLS[made].slice(1), { cwd });
      const store = memory(
        TOOLS[made]
          ? fs.readFileSync(join(cwd, 'a.zip'))
          : await create(made === 'ours' ? settings : PLUGINS),
      );
      for (const [at, each] of after.entries())
        apply(cwd, at % 2 ? { ...each, path: before[at % before.length].path } : each);
      const editor = await ZipEditor.open(store, settings);
      await updatePath(editor, 'd', { ...options, delete: true });
      await editor.commit();
      expect(await holdings(store.bytes(), settings.password)).toEqual(
        await holdings(await create(settings), settings.password),
      );
      const again = await updatePath(editor, 'd', { ...options, delete: true, compare: 'content' });
      expect(again).toMatchObject({ added: [], changed: [], removed: [] });
    },
  );
  await fc.assert(property, { seed, numRuns });
}
