import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import * as inBrowser from '../dist/index.js';
import * as onNode from '../dist/node.js';

const TEXT = 'Hello '.repeat(100);

test.for([
  ['a path', onNode, () => join(scratch(), 'a.zip')],
  ['memory in a browser', inBrowser, () => inBrowser.memory()],
])('entries go one by one to %s and back, with the plug-ins', ([, zip, place]) => {
  const archive = place();
  const writer = zip.createZipSync(archive, { password: 'p' });
  writer.add('a.txt', TEXT);
  writer.close();
  const reader = zip.openZipSync(archive.bytes?.() ?? archive, { password: 'p' });
  expect(reader.find('a.txt')).toMatchObject({ methodName: 'deflate', encryption: 'aes256' });
  expect(reader.text('a.txt')).toBe(TEXT);
  reader.close();
});

test('what would have to wait, or could not be got back, is refused', () => {
  const unsupported = expect.objectContaining({ code: 'UNSUPPORTED_OPERATION' });
  expect(() => onNode.openZipSync('http://127.0.0.1:1/a.zip')).toThrow(unsupported);
  expect(() => onNode.openZipSync(new Blob([onNode.zipBytesSync({})]))).toThrow(unsupported);
  expect(() => onNode.createZipSync(new Uint8Array())).toThrow('createZipSync() takes a');
});
