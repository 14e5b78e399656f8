import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { expect, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { builtInCodecs } from '../../src/plugins/built-in.js';
import { Desk } from '../support/command.js';

test('the stand-ins for deflate say what their codecs say', async () => {
  const factsOf = ({ name, method, aliases, versionNeeded, stopsAtEnd }) => ({
    name,
    method,
    aliases,
    versionNeeded,
    stopsAtEnd,
  });
  expect((await builtInCodecs(false)).slice(0, 2).map(factsOf)).toEqual(
    [deflate(), deflate64()].map(factsOf),
  );
});

test("a codec's package loads only for an entry that needs it, and its errors keep their code", (context) => {
  needTools(context, '7zz');
  const desk = new Desk({ text: prose(200_000) });
  desk.tool('7zz', 'a -tzip -mm=LZMA a.zip text');
  const env = { NODE_DEBUG: 'esm,module' };
  expect(desk.run('list a.zip', { env }).err).not.toMatch(/codec-|encryption|signing|storage-http|iconv/);
  const { err, status } = desk.run('test a.zip', { env });
  expect([status, [...new Set(err.match(/codec-\w+|signing|encryption/g))]]).toEqual([0, ['codec-lzma']]);
  expect(desk.fails(1, 'test a.zip --max-codec-memory 1k')).toContain('raise --max-codec-memory');
});
