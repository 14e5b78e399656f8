import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sign, verifySignatures } from '@zipwright/signing';
import { extractAll } from '@zipwright/storage-fs';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { archive, fieldsOf, open, type Row } from './archives.js';
import { selfSigned } from './x509.js';

test('nothing unsigned, altered or untrusted reaches the disk', async () => {
  const [signer, stranger] = [selfSigned('Ann', 0), selfSigned('Bob', 1)];
  const [extraFields, foreign] = await Promise.all(
    [signer, stranger].map(async (party) =>
      fieldsOf(await archive([['a', 'A']], { extensions: [await sign(party)] })),
    ),
  );
  const verifier = verifySignatures({ roots: signer.certificate });
  const extract = async (row: Row, folder: string) =>
    extractAll(await open(await archive([row]), [verifier]), folder);
  const refused: [Row, string][] = [
    [['a', 'A'], 'SIGNATURE_MISSING'],
    [['a', ''], 'SIGNATURE_MISSING'],
    [['a', 'target', { type: 'symlink' }], 'SIGNATURE_MISSING'],
    [['a', 'A', { extraFields: foreign }], 'SIGNATURE_UNTRUSTED'],
    [['a', 'B', { extraFields }], 'DIGEST_MISMATCH'],
    [['a', '', { extraFields }], 'DIGEST_MISMATCH'],
    [['a', noise(3 << 20), { extraFields }], 'DIGEST_MISMATCH'],
  ];
  const folder = scratch();
  for (const [row, code] of refused) {
    await expect(extract(row, folder)).rejects.toMatchObject({ code, entry: 'a' });
    expect(readdirSync(folder)).toEqual([]);
  }
  await extract(['a', 'A', { extraFields }], folder);
  expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('A');
});
