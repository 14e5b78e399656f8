import { readRange } from '../../base/source.js';
import type { Steps } from '../../base/steps.js';
import type { ZipEntry } from '../../entry/entry.js';
import { findIndex } from '../../entry/find-index.js';
import type { Located } from '../../entry/locate.js';
import type { Header } from '../../format/header.js';
import { encodeIndexHeader } from '../../format/seek-index.js';
import type { Output } from '../output/output.js';

/** Writes the local header of the index of `entry`. Its content must follow. */
export function* beginIndex(output: Output, entry: Header, length: number, crc32: number): Steps {
  const header = encodeIndexHeader(entry, length, crc32);
  yield* output.place(header.length);
  yield* output.write(header);
}

/** Carries the index of an entry over, if it has one that fits. `copy` is the header that the entry has now. */
export function* copyIndex(output: Output, located: Located, entry: ZipEntry, copy: Header): Steps {
  const index = yield* findIndex(located, entry);
  if (!index?.facts) return;
  const { contentStart, end, crc32 } = index;
  yield* beginIndex(output, copy, end - contentStart, crc32);
  yield* output.writeChunks(entry.settings.iterate(readRange(located.source, contentStart, end)));
}
