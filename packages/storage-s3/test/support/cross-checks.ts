// A missing tool costs only its own check. Under CI none may be missing.
import { deflate } from '@zipwright/codec-deflate';
import { ZipReaderSync } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { sha256 } from '../../../../test/support/data.js';
import { checkWithTools, pythonListings } from '../../../../test/support/outside.js';
import { crossCheck } from '../../../../test/support/tools.js';

export function checkOutside(path: string): void {
  crossCheck(['unzip', '7zz'], () => checkWithTools(path));
}

/** Names and digests as Python reads them, or else as our own reader does. */
export function listings(path: string): string[][][] {
  const outside = crossCheck('python3', () => pythonListings(path));
  if (outside) return outside;
  using reader = ZipReaderSync.open(file(path), { codecs: [deflate()] });
  return [Array.from(reader.entries(), (entry) => [entry.name, sha256(reader.bytes(entry))])];
}
