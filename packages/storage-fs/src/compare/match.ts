// Decides which entry stands for which file, for `addPath`, `updatePath` and `diff` alike.
import { resolve } from 'node:path';
import type { ZipEntry, ZipView } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { keyOf } from '../add/names.js';
import type { NamingOptions } from '../add/options.js';
import type { Found } from '../add/walk.js';
import { blockingDisk } from '../disk/disk.js';
import { isAbsent } from '../disk/failures.js';
import { leadToOneFile } from '../disk/identity.js';
import { asPath } from '../disk/paths.js';
import { plainName } from './names.js';

/** Things by `keyOf` their plain names. */
export type ByName<Item> = ReadonlyMap<string, Item>;

/** Gives each item with its counterpart, if it has one: that of the same name, or else in another Unicode form. */
export function* pairs<A extends { name: string }, B extends { name: string }>(
  a: ByName<A>,
  b: ByName<B>,
): Generator<[A | undefined, B | undefined]> {
  const looseKey = (name: string): string => keyOf(plainName(name).normalize());
  const spare = new Map<string, B>();
  for (const [key, item] of b) {
    if (a.has(key)) continue;
    if (spare.has(looseKey(item.name))) yield [undefined, item];
    else spare.set(looseKey(item.name), item);
  }
  for (const [key, item] of a) {
    const loose = b.has(key) ? undefined : looseKey(item.name);
    yield [item, loose === undefined ? b.get(key) : spare.get(loose)];
    if (loose !== undefined) spare.delete(loose);
  }
  for (const item of spare.values()) yield [undefined, item];
}

/** Whether the entry's spelling leads to a file of its own, as on Linux. That file may be one that was not listed. */
function isAnothers(entry: ZipEntry, found: Found, { cwd, root }: NamingOptions): boolean {
  const [theirs, ours] = [plainName(entry.name), found.name].map((name) =>
    name.replace(/\/$/, '').split('/'),
  );
  const differing = theirs.findIndex((segment, at) => segment !== ours[at]);
  if (differing < 0) return false;
  const paths = [
    resolve(found.path, ...ours.slice(differing).fill('..'), ...theirs.slice(differing)),
    // A symlink on the way makes the listed path another.
    resolve(asPath(cwd ?? '.', 'cwd'), asPath(root ?? '.', 'root'), ...theirs),
  ];
  try {
    return paths.some((path) => blockingDisk.lstat(path) && !leadToOneFile(blockingDisk, path, found.path));
  } catch (error) {
    return !isAbsent(error);
  }
}

/** The entry of each file that has one. No entry serves two files. */
export function* matchEntries(
  archive: ZipView,
  listed: readonly Found[],
  options: NamingOptions,
): Steps<Map<Found, ZipEntry>> {
  const files = new Map<string, Found>();
  const entries = new Map<string, ZipEntry>();
  for (const found of listed) {
    yield;
    const entry = archive.find(found.name);
    if (!entry) continue;
    files.set(keyOf(found.name), found);
    const key = keyOf(plainName(entry.name));
    if (entry.name === found.name || !entries.has(key)) entries.set(key, entry);
  }
  const matches = new Map<Found, ZipEntry>();
  for (const [found, entry] of pairs(files, entries)) {
    yield;
    if (found && entry && (entry.name === found.name || !isAnothers(entry, found, options)))
      matches.set(found, entry);
  }
  return matches;
}

/** Whether a link that was to be followed leads nowhere, while the archive holds what once lay behind it. */
export function hidesEntries(archive: ZipView, { name, isDeadLink }: Found): boolean {
  return (
    isDeadLink && ((archive.find(name)?.type ?? 'symlink') !== 'symlink' || archive.children(name).length > 0)
  );
}
