// The end of a stream is read by the code that reads the end of a file.

import { concat, EMPTY, u32 } from '../base/bytes.js';
import { runSteps } from '../base/steps.js';
import type { Directory } from '../directory/directory.js';
import { findEnd } from '../directory/find-end.js';
import { loadDirectory } from '../directory/load.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { centralLength } from '../format/central-header.js';
import {
  CENTRAL_LENGTH,
  CENTRAL_SIGNATURE,
  END_SIGNATURE,
  LOCAL_SIGNATURE,
  MAX16,
} from '../format/constants.js';
import { endLength } from '../format/end-record.js';
import { encodeSignature } from '../format/fields.js';
import { decodeUndeclared } from '../format/text.js';
import { checkLimit } from '../limits.js';
import type { Source } from '../plugins/storage.js';
import type { Cursor } from './cursor.js';
import type { Ledger } from './ledger.js';
import { NEEDS_FILE, truncated } from './records.js';

/** The central directory of a stream, checked against its entries. */
export interface Tail {
  readonly directory: Directory;
  /** For each record, the index of its streamed entry. */
  readonly indexes: Uint32Array;
  readonly comment: string;
}

/** Room after the directory for the end records, the comment and trailing bytes. */
const TRAILING_ROOM = 0x400000;

/** The stream as a source. Of what has gone by, only its `head` and the signatures of the local headers are known. */
function recollect(head: Uint8Array, start: number, tail: Uint8Array, ledger: Ledger): Source {
  return {
    size: start + tail.length,
    async read(offset, length) {
      if (offset >= start) return tail.subarray(offset - start, offset - start + length);
      if (offset + length <= head.length) return head.subarray(offset, offset + length);
      if (length === 4 && ledger.indexAt(offset) >= 0) return encodeSignature(LOCAL_SIGNATURE);
      const gone = Math.min(start - offset, length);
      // Only a false end record asks for more than the search for one does.
      if (gone > TRAILING_ROOM) throw new ZipError('BAD_DIRECTORY', 'The central directory is damaged');
      return concat([new Uint8Array(gone), tail.subarray(0, length - gone)]);
    },
    close: async () => {},
  };
}

/** Reads a directory that starts the stream, after the four bytes that Firefox keeps there, with its end record. */
export async function readHead(cursor: Cursor, { limits }: Settings): Promise<Uint8Array> {
  if (u32(await cursor.peek(8), 4) !== CENTRAL_SIGNATURE) return EMPTY;
  const parts = [cursor.take(4)];
  for (;;) {
    const fixed = await cursor.peek(CENTRAL_LENGTH);
    const signature = u32(fixed, 0);
    if (signature !== CENTRAL_SIGNATURE && signature !== END_SIGNATURE) return concat(parts);
    const length = signature === END_SIGNATURE ? endLength(fixed, 0) : centralLength(fixed, 0);
    await cursor.peek(length);
    parts.push(cursor.take(length));
    checkLimit(limits, 'directorySize', cursor.position);
  }
}

/** Reads the rest of the input, from the first record after the entries. */
export async function readTail(
  cursor: Cursor,
  head: Uint8Array,
  ledger: Ledger,
  settings: Settings,
): Promise<Tail> {
  const start = cursor.position;
  const parts: Uint8Array[] = [];
  while ((await cursor.peek(1)).length) {
    parts.push(cursor.take(Infinity));
    checkLimit(settings.limits, 'directorySize', cursor.position - start - TRAILING_ROOM);
  }
  const source = recollect(head, start, concat(parts.splice(0)), ledger);
  const end = await runSteps(findEnd(source)).catch((error) => {
    throw error.code === 'NOT_A_ZIP' ? truncated() : error;
  });
  if (end.volume > 0 && end.volume !== MAX16) {
    throw new ZipError('MISSING_VOLUME', `This is volume ${end.volume + 1} of a set`, { remedy: NEEDS_FILE });
  }
  const { directory } = await runSteps(loadDirectory(source, end, undefined, settings));
  const indexes = await ledger.reconcile(directory);
  return { directory, indexes, comment: decodeUndeclared(end.comment, settings.charset) };
}
