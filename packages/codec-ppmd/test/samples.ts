import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ZipReader } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { scratch } from '../../../test/support/scratch.js';
import { run } from '../../../test/support/tools.js';

/** Method 98 data from 7-Zip. In its `settings`, `o` is the order and `a=1` cuts the model off. */
export async function ppmdOf(content: Uint8Array, settings: string): Promise<Uint8Array> {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a'), content);
  run('7zz', ['a', '-tzip', `-mm=PPMd:${settings}`, 'a.zip', 'a'], { cwd });
  await using reader = await ZipReader.open(memory(readFileSync(join(cwd, 'a.zip'))));
  if (reader.find('a').method !== 98) throw new Error('7-Zip has stored the content');
  return await reader.bytes('a', { raw: true });
}
