import { expect, test } from 'vitest';
import * as bundled from '../dist/bundled.js';
import * as late from '../dist/index.js';

const listed = ({ lateCodecs, lateCiphers, ...others }) => ({
  codecs: lateCodecs().map(({ name }) => name),
  ciphers: lateCiphers().map(({ schemes }) => [...schemes]),
  others,
});

test('a bundle gets the same plug-ins as a program that loads them late, in the same order', () => {
  expect(listed(bundled)).toEqual(listed(late));
});
