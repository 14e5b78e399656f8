import type { Storage } from '@zipwright/core';
import type { StoredBytes } from './content.js';
import { slot } from './slot.js';

/** A storage that holds its archive in memory. */
export interface MemoryStorage extends Storage {
  /**
   * The committed archive. It is not a copy, so do not write to it; later commits leave it as it is.
   *
   * @throws TypeError when nothing is stored, or when the archive is still the initial `Blob`.
   */
  bytes(): Uint8Array<ArrayBuffer>;
}

/**
 * Keeps an archive in memory.
 *
 * @param initial - An existing archive. It is neither copied nor changed, and the caller must not change
 * it either. A `Blob` or `File` is read in slices, as needed.
 */
export function memory(initial?: Uint8Array | ArrayBuffer | Blob): MemoryStorage {
  let content = initial === undefined ? initial : toContent(initial);
  return {
    ...slot(
      'archive',
      () => content,
      (bytes) => {
        content = bytes;
      },
    ),
    bytes() {
      if (!content) throw new TypeError('Nothing is stored; close the writer or commit first');
      if ('size' in content) throw new TypeError('The archive is still a Blob. Use its arrayBuffer().');
      return content as Uint8Array<ArrayBuffer>;
    },
  };
}

// No instanceof: the value may come from another realm, such as a frame or a test sandbox.
function toContent(value: Uint8Array | ArrayBuffer | Blob): StoredBytes {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (/ArrayBuffer]$/.test(Object.prototype.toString.call(value)))
    return new Uint8Array(value as ArrayBuffer);
  if ('size' in Object(value) && 'slice' in value) return value as Blob;
  throw new TypeError('memory() takes a Uint8Array, an ArrayBuffer or a Blob.');
}
