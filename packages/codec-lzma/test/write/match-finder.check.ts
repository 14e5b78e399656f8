import { readFileSync } from 'node:fs';
import { xz } from '@zipwright/codec-lzma/write';
import { expect, test } from 'vitest';
import { collect, inChunks, sha256 } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { contentOf } from '../samples.js';

test('the trees survive a window that slides', async (context) => {
  needTools(context, 'xz');
  // Level 4 has a dictionary of 4 MiB, which slides after 8 and after 12.
  const program = readFileSync(process.execPath);
  const part = program.subarray(program.length >> 1).subarray(0, 3 << 20);
  const edited = (seed: number) => part.map((byte, at) => (at % (seed * 1009) === 0 ? seed : byte));
  const content = Buffer.concat([part, edited(1), edited(2), edited(3), edited(4)]);
  const data = await collect(xz().compress(inChunks(content, 100_001), { level: 4 }));
  expect(sha256(contentOf(xz(), data))).toBe(sha256(content));
  expect(data.length).toBeLessThan(part.length);
});
