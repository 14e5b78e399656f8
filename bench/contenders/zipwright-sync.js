import { deflate } from '@zipwright/codec-deflate';
import { unzipBytesSync, zipBytesSync } from '@zipwright/storage-memory';
import { checkRoundTrip } from './files.js';

export function inMemory(path) {
  return checkRoundTrip(path, (entries) => {
    const options = { codecs: [deflate()] };
    const archive = zipBytesSync(entries, options);
    return { size: archive.length, contents: unzipBytesSync(archive, options) };
  });
}
