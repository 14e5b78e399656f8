import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { imploded, reduced, shrunk } from '../../packages/codec-legacy/test/encoders.js';
import { rawZip } from '../../packages/core/test/support/raw-zip.js';
import { selfSigned } from '../../packages/signing/test/x509.js';
import { prose } from '../../test/support/data.js';
import { scratch } from '../../test/support/scratch.js';
import { run } from '../../test/support/tools.js';

const content = prose(5000);

function writeArchives(cwd: string): void {
  for (const [index, method] of ['Deflate64', 'BZip2', 'LZMA', 'XZ', 'PPMd'].entries()) {
    const cipher = index % 2 ? 'AES256' : 'ZipCrypto';
    run('7zz', ['a', `-mm=${method}`, `-mem=${cipher}`, '-psecret', '-sia', `${method}.zip`], {
      cwd,
      input: content,
    });
  }
  const legacy = [
    { method: 1, data: shrunk(content) },
    { method: 5, data: reduced(content, 5) },
    { method: 6, flags: 6, data: imploded(content, 6) },
  ];
  for (const entry of legacy)
    writeFileSync(join(cwd, `${entry.method}.zip`), rawZip([{ name: 'a', content, ...entry }]));
}

/** Judges `tryFeatures` of programs/bundled. `use` has it run on a folder, and gives its result as JSON. */
export async function expectEveryFeature(use: (folder: string) => Promise<string>): Promise<void> {
  const folder = scratch();
  const [given, made] = ['given', 'made'].map((name) => join(folder, name));
  mkdirSync(given);
  writeArchives(given);
  writeFileSync(join(folder, 'signer.json'), JSON.stringify(selfSigned('Ann', 0)));

  const { workers, ...found } = JSON.parse(await use(folder));
  expect(found).toEqual({
    read: Object.fromEntries(readdirSync(given).map((name) => [name, content.length])),
    site: ['.gitignore', 'a.txt'],
    zstd: 600,
    signed: 600,
    guessed: '見積書/お知らせ',
  });
  expect(workers).toBeGreaterThan(0);
  expect(readdirSync(made)).toHaveLength(5);
  for (const name of readdirSync(made)) run('7zz', ['t', '-psecret', join(made, name)]);
}
