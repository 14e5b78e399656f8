import type { ZipEntry } from '@zipwright/core';
import type { Flags } from '../arguments/flags.js';
import type { Entries } from './listing.js';

/** As with ls, the largest and the newest come first. Names are compared by code unit, whatever the locale. */
const KEYS: Record<NonNullable<Flags['sort']>, (entry: ZipEntry) => number | string> = {
  name: ({ name }) => name,
  size: ({ size }) => -size,
  compressed: ({ compressedSize }) => -compressedSize,
  ratio: ({ compressedSize, size }) => (size ? compressedSize / size : Infinity),
  time: ({ mtime }) => -mtime,
};

/** The entries in the order of --sort and --reverse. */
export async function ordered(entries: Entries, { sort, reverse }: Flags): Promise<Entries> {
  if (!sort && !reverse) return entries;
  const keyed: { entry: ZipEntry; key: number | string }[] = [];
  for await (const entry of entries) keyed.push({ entry, key: sort ? KEYS[sort](entry) : 0 });
  keyed.sort(({ key: a }, { key: b }) => (a < b ? -1 : a > b ? 1 : 0));
  return (reverse ? keyed.reverse() : keyed).map(({ entry }) => entry);
}
