import { type Source, type Transaction, ZipError } from '@zipwright/core';
import { attempt } from './failures.js';
import { fillOf } from './source.js';

const PIECE_SIZE = 4 << 20;

/**
 * Copies ranges by reading one piece while the last is written. A file's bytes go through two reused
 * buffers, since fresh ones cost more in page faults than the copying itself.
 */
export function copier(append: (bytes: Uint8Array) => Promise<void>): Required<Transaction>['copy'] {
  const buffers: Uint8Array[] = [];
  const read = async (source: Source, offset: number, length: number, turn: number): Promise<Uint8Array> => {
    const fill = fillOf(source);
    if (!fill) return source.read(offset, length);
    buffers[turn] ??= new Uint8Array(PIECE_SIZE);
    return buffers[turn].subarray(0, await fill(offset, buffers[turn].subarray(0, length)));
  };
  return async (source, offset, length) => {
    let writing = Promise.resolve();
    try {
      for (let at = 0, turn = 0; at < length; at += PIECE_SIZE, turn ^= 1) {
        const expected = Math.min(PIECE_SIZE, length - at);
        const piece = await read(source, offset + at, expected, turn);
        if (piece.length < expected) {
          throw new ZipError('TRUNCATED', 'The data to copy ends too soon.', {
            expected,
            actual: piece.length,
          });
        }
        await writing;
        writing = append(piece);
        writing.catch(() => {});
      }
      await writing;
    } finally {
      await attempt(() => writing);
    }
  };
}
