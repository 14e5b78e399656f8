import { run } from '../../../test/support/tools.js';

/** Method 95 data, from the xz tool. */
export function xzOf(input: Uint8Array, ...flags: string[]): Uint8Array {
  return run('xz', ['-c', '-T1', '-1', ...flags], { input });
}

/** Method 14 data with an end marker: a .lzma file with ZIP's prefix and without its size field. */
export function lzmaOf(input: Uint8Array, ...flags: string[]): Uint8Array {
  const file = xzOf(input, '--format=lzma', ...flags);
  return Buffer.concat([Uint8Array.of(9, 20, 5, 0), file.subarray(0, 5), file.subarray(13)]);
}

/** What the xz tool reads in the data of either method. */
export function contentOf({ method }: { method: number }, data: Uint8Array): Buffer {
  if (method === 95) return run('xz', ['-dc'], { input: data });
  const input = Buffer.concat([data.subarray(4, 9), Buffer.alloc(8, 0xff), data.subarray(9)]);
  return run('xz', ['-dc', '--format=lzma'], { input });
}
