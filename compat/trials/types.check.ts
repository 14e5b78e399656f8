import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { browserEntryPoints, entryPoints } from '../support/packages.js';
import { folderWith, launch, PROJECT } from '../support/project.js';
import { compile, type Version, WITH_DOM, WITHOUT_DOM } from '../support/typescript.js';

const everyday = readFileSync(join(PROJECT, 'types/everyday.ts'), 'utf8');

const oneImport = readFileSync(join(PROJECT, 'types/one-import.ts'), 'utf8');

const importing = (names: string[]): string =>
  names.map((name, index) => `export * as package${index} from '${name}';`).join('\n');

/** Each resolution's settings, and the kinds of file that are compiled under it. */
const RESOLUTIONS = {
  node: { module: 'commonjs', extensions: ['ts'] },
  node16: { module: 'node16', extensions: ['cts', 'mts'] },
  bundler: { module: 'esnext', extensions: ['mts'] },
};

test.for<[Version, keyof typeof RESOLUTIONS]>([
  ['5.4', 'node'],
  ['5.4', 'node16'],
  ['5.4', 'bundler'],
  ['5.7', 'node'],
  ['5.7', 'node16'],
  ['5.7', 'bundler'],
  // The newest TypeScript no longer has `node`.
  ['newest', 'node16'],
  ['newest', 'bundler'],
])('TypeScript %s compiles a working program under %s resolution', async ([version, moduleResolution]) => {
  const { module, extensions } = RESOLUTIONS[moduleResolution];
  const files = Object.fromEntries(
    extensions.flatMap((extension) => [
      [`everyday.${extension}`, everyday],
      [`one-import.${extension}`, oneImport],
      [`all.${extension}`, importing(entryPoints)],
    ]),
  );
  const cwd = folderWith(files);
  const options = { ...WITHOUT_DOM, module, moduleResolution, skipLibCheck: version === '5.4' };
  await compile(version, cwd, Object.keys(files), options);
  for (const extension of extensions) {
    const { stdout } = await launch(process.execPath, [`everyday.${extension.replace('t', 'j')}`], { cwd });
    expect(stdout).toBe('deflate 600 ENTRY_NOT_FOUND\n');
  }
});

test.for<Version>(['5.4', '5.7', 'newest'])(
  "the packages for browsers need none of Node's types in TypeScript %s",
  async (version) => {
    // The AWS SDK's own declarations need Node's.
    const names = browserEntryPoints.filter((name) => name !== '@zipwright/storage-s3');
    const files = { 'everyday.ts': everyday, 'all.ts': importing(names) };
    const bundled = {
      module: 'esnext',
      moduleResolution: 'bundler',
      customConditions: ['browser'],
      noEmit: true,
    };
    const options = { ...WITH_DOM, ...bundled, skipLibCheck: version === '5.4' };
    await compile(version, folderWith(files), Object.keys(files), options);
  },
);

test('an object from the CommonJS copy has the type that the ES copy asks for', async () => {
  const files = {
    'library.cts': `import { ZipReader } from '@zipwright/core';
      import { memory } from '@zipwright/storage-memory';
      export const open = (bytes: Uint8Array): Promise<ZipReader> => ZipReader.open(memory(bytes));`,
    'program.mts': `import { validate } from '@zipwright/core';
      import { open } from './library.cjs';
      validate(await open(new Uint8Array()));`,
  };
  await compile('newest', folderWith(files), Object.keys(files), { ...WITHOUT_DOM, noEmit: true });
});
