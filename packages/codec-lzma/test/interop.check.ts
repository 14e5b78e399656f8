import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lzma, xz } from '@zipwright/codec-lzma/write';
import { describe, expect, test } from 'vitest';
import { LARGE, written } from '../../../test/support/archives.js';
import { inChunks, prose, sha256 } from '../../../test/support/data.js';
import { pythonListings } from '../../../test/support/outside.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';

describe.for([lzma(), xz()])('$name', (codec) => {
  test.for([false, true])('other tools read its archives (to a pipe: %s)', async (pipe, context) => {
    needTools(context, '7zz', 'bsdtar', 'python3');
    const contents = {
      small: prose(5000),
      large: Buffer.alloc(2 * LARGE + 99, prose(30_000)),
      empty: new Uint8Array(),
    };
    const fill = async (writer) => {
      await writer.add('small', contents.small);
      await writer.add('large', inChunks(contents.large, 70_000));
      await writer.add('empty', inChunks(contents.empty, 1));
    };
    const path = join(scratch(), 'a.zip');
    writeFileSync(path, await written(fill, { pipe, codecs: [codec], level: 1 }));
    const all = sha256(Buffer.concat(Object.values(contents)));
    expect(`${run('7zz', ['l', '-slt', path, 'large'])}`).toMatch(
      codec.method === 14 ? /Method = LZMA:eos/ : /Method = xz/,
    );
    expect(sha256(run('7zz', ['x', '-so', path]))).toBe(all);
    expect(sha256(run('bsdtar', ['-xOf', path]))).toBe(all);
    if (codec.method !== 14) return;
    expect(pythonListings(path)).toEqual([
      Object.entries(contents).map(([name, bytes]) => [name, sha256(bytes)]),
    ]);
  });

  test('7-Zip reads its entries under AES', async (context) => {
    needTools(context, '7zz');
    const path = join(scratch(), 'a.zip');
    writeFileSync(
      path,
      await written((writer) => writer.add('a', prose(5000)), { codecs: [codec], password: 'secret' }),
    );
    expect(`${run('7zz', ['l', '-slt', path])}`).toMatch(new RegExp(`Method = AES-256 ${codec.name}`, 'i'));
    expect(sha256(run('7zz', ['x', '-so', '-psecret', path]))).toBe(sha256(prose(5000)));
  });
});
