// A slip in the handling of a full model shows only in some of the ways in which memory can run out.
import { readFileSync } from 'node:fs';
import { ppmd } from '@zipwright/codec-ppmd';
import { expect, test } from 'vitest';
import { noise, prose, sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { ppmdOf } from './samples.js';

const program = readFileSync(process.execPath);

test.for(Array.from({ length: 15 }, (_, index) => index + 2))(
  'follows 7-Zip at order %i',
  async (order, context) => {
    needTools(context, '7zz');
    const content = Buffer.concat([
      program.subarray(Math.floor((program.length * order) / 20)).subarray(0, 500_000),
      noise(100_000, order).map((byte) => byte % (order * order)),
      prose(200_000, order),
    ]);
    const data = await ppmdOf(content, `mem=1m:o=${order}:a=${+(order % 5 > 0)}`);
    expect(sha256(Buffer.concat([...ppmd().decompressSync([data], {})]))).toBe(sha256(content));
  },
);
