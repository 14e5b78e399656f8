import type { Source } from '@zipwright/core';

const WINDOW_SIZE = 64 * 1024;

/**
 * Serves small reads that follow each other from one larger read. Extracting a tree would otherwise
 * cost a system call and a buffer for every entry.
 */
export function windowed(read: Source['read'], size: number): Source['read'] {
  let start = 0;
  let end = 0;
  let window: Promise<Uint8Array> | undefined;
  let previous = size;
  return (offset, length) => {
    const follows = offset > previous && offset - previous < WINDOW_SIZE;
    previous = offset;
    if (!window || offset < start || offset + length > end) {
      if (!follows || length > WINDOW_SIZE / 4 || offset + length > size) return read(offset, length);
      start = offset;
      end = Math.min(offset + WINDOW_SIZE, size);
      window = read(start, end - start);
      // A failed read is not remembered, so that a retry goes to the disk.
      window.catch(() => (window = undefined));
    }
    const at = offset - start;
    return window.then((bytes) => bytes.subarray(at, at + length));
  };
}
