import type { ZipEntry, ZipView } from '@zipwright/core';
import { checkLimit, pace } from '@zipwright/core/plugin';
import { readToEnd } from '../add/file-input.js';
import type { AddPathOptions } from '../add/options.js';
import type { Found } from '../add/walk.js';
import { crc32 } from '../builtins.js';

/** A file or a symlink, in an archive or on disk. */
export interface Comparand {
  readonly size: number;
  /** Absent when it is not known without reading. */
  readonly crc32: number | undefined;
  chunks(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

type Options = Pick<AddPathOptions, 'signal' | 'password' | 'onError'>;

/** The content of an archive's entries for one call, which reads no more of them in all than `totalSize` allows. */
export function entryContents(
  archive: ZipView,
  { signal, password }: Options,
): (entry: ZipEntry) => Comparand {
  let total = 0;
  async function* chunksOf(entry: ZipEntry): AsyncGenerator<Uint8Array> {
    for await (const chunk of archive.chunks(entry, { signal, password })) {
      total += chunk.length;
      checkLimit(archive.limits, 'totalSize', total);
      yield chunk;
    }
  }
  return (entry) => {
    // AES may leave the CRC out.
    const crc32 = entry.encryption && entry.crc32 === 0 ? undefined : entry.crc32;
    return { size: entry.size, crc32, chunks: () => chunksOf(entry) };
  };
}

export function contentOfFile(found: Found, options: Options): Comparand {
  const { target } = found;
  if (target) return { size: target.length, crc32: undefined, chunks: () => [target] };
  return { size: found.size, crc32: undefined, chunks: () => readToEnd(found, options) };
}

async function* paced(content: Comparand, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  for await (const chunk of content.chunks()) {
    await pace();
    signal?.throwIfAborted();
    if (chunk.length > 0) yield chunk;
  }
}

export async function checksum(content: Comparand, signal: AbortSignal | undefined): Promise<number> {
  let sum = 0;
  for await (const chunk of paced(content, signal)) sum = crc32(chunk, sum);
  return sum;
}

/** Sizes and CRCs can prove a difference. Only the bytes prove that there is none. */
export async function isSameContent(
  a: Comparand,
  b: Comparand,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  if (a.size !== b.size || (a.crc32 ?? b.crc32) !== (b.crc32 ?? a.crc32)) return false;
  const others = paced(b, signal);
  try {
    let other: Uint8Array = new Uint8Array();
    for await (let chunk of paced(a, signal)) {
      while (chunk.length > 0) {
        if (other.length === 0) other = (await others.next()).value ?? other;
        const length = Math.min(chunk.length, other.length);
        if (length === 0 || Buffer.compare(chunk.subarray(0, length), other.subarray(0, length)))
          return false;
        chunk = chunk.subarray(length);
        other = other.subarray(length);
      }
    }
    return other.length === 0 && !!(await others.next()).done;
  } finally {
    await others.return(undefined);
  }
}
