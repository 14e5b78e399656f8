// The end of a stream is read by the code that reads the end of a file.
import { concat, pack } from '../base/bytes.js';
import type { Directory } from '../directory/directory.js';
import { findEnd } from '../directory/find-end.js';
import { loadDirectory } from '../directory/load.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { LOCAL_SIGNATURE, MAX16 } from '../format/constants.js';
import { decodeUndeclared } from '../format/text.js';
import { checkLimit } from '../limits.js';
import type { Source } from '../plugins/storage.js';
import type { Cursor } from './cursor.js';
import type { Ledger } from './ledger.js';
import { truncated } from './records.js';

/** The central directory of a stream, checked against its entries. */
export interface Tail {
  readonly directory: Directory;
  /** For each record, the index of its streamed entry. */
  readonly indexes: Uint32Array;
  readonly comment: string;
}

/** Room after the directory for the end records, the comment and trailing bytes. */
const TRAILING_ROOM = 0x400000;

/** The stream as a source. Of what has gone by, only the signatures of the local headers are known. */
function recollect(start: number, tail: Uint8Array, ledger: Ledger): Source {
  return {
    size: start + tail.length,
    async read(offset, length) {
      if (offset >= start) return tail.subarray(offset - start, offset - start + length);
      if (length === 4 && ledger.indexAt(offset) >= 0) return pack('4', [LOCAL_SIGNATURE]);
      const gone = Math.min(start - offset, length);
      // Only a false end record asks for more than the search for one does.
      if (gone > TRAILING_ROOM) throw new ZipError('BAD_DIRECTORY', 'The central directory is damaged');
      return concat([new Uint8Array(gone), tail.subarray(0, length - gone)]);
    },
    close: async () => {},
  };
}

/** Reads the rest of the input, from the first record after the entries. */
export async function readTail(cursor: Cursor, ledger: Ledger, settings: Settings): Promise<Tail> {
  const start = cursor.position;
  const parts: Uint8Array[] = [];
  while ((await cursor.peek(1)).length) {
    parts.push(cursor.take(Infinity));
    checkLimit(settings.limits, 'directorySize', cursor.position - start - TRAILING_ROOM);
  }
  const source = recollect(start, concat(parts.splice(0)), ledger);
  const end = await findEnd(source).catch((error) => {
    throw error.code === 'NOT_A_ZIP' ? truncated() : error;
  });
  if (end.volume > 0 && end.volume !== MAX16) {
    throw new ZipError('MISSING_VOLUME', `This is volume ${end.volume + 1} of a set; open it with ZipReader`);
  }
  const { directory } = await loadDirectory(source, end, undefined, settings);
  const indexes = await ledger.reconcile(directory);
  return { directory, indexes, comment: decodeUndeclared(end.comment, settings.charset) };
}
