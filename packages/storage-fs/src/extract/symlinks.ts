// Symlinks come last, and after all of their folders, so that nothing can be written through one.
import { existsSync, lstatSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Steps, wait, type ZipEntry } from '@zipwright/core';
import { hasCode, isRefusal } from '../disk/failures.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { type Awaitable, attempt } from '../steps.js';
import { type Extraction, TEXT_MODE } from './extraction.js';
import type { Failures } from './failures.js';
import type { Spot } from './folders.js';
import { checkMade, checkTarget, impossibleTarget, LONGEST_TARGET } from './link-targets.js';
import { setTimes } from './new-files.js';
import type { Placed } from './plan.js';

function makeLink(target: Buffer, path: string): void {
  try {
    // On Windows, Node tells a link to a folder from one to a file only when the target is text.
    symlinkSync(IS_WINDOWS ? `${target}` : target, path);
  } catch (error) {
    // Windows lets few users make a symlink, but anyone a junction, which does as well for a folder.
    const full = resolve(dirname(path), `${target}`);
    if (!hasCode(error, 'EPERM') || !existsSync(full) || !statSync(full).isDirectory()) throw error;
    symlinkSync(full, path, 'junction');
  }
  // Wine reports success and makes nothing.
  if (IS_WINDOWS && !lstatSync(path, { throwIfNoEntry: false })) {
    throw Object.assign(new Error('The symlink was not made.'), { code: 'ENOSYS' });
  }
}

/** Says whether a link was made. One that the disk refuses becomes a file that holds the target. */
function* makeSymlink(extraction: Extraction, entry: ZipEntry, spot: Spot, target: Buffer): Steps<boolean> {
  const { path } = spot;
  checkTarget(spot, `${target}`, entry.name, extraction.options.symlinks === 'any');
  const verdict = yield* extraction.claim(entry, path);
  if (verdict === 'skip') return false;
  try {
    yield* extraction.place(path, verdict, (at) => makeLink(target, at));
  } catch (error) {
    if (!isRefusal(error) || (error as NodeJS.ErrnoException).syscall === 'rename') throw error;
    yield* extraction.writeSmall(entry, path, target, TEXT_MODE, verdict);
    extraction.refused('make this symlink, so it is a file that holds its target', entry.name);
    return false;
  }
  setTimes(path, entry, extraction.refused);
  extraction.wroteLink(entry, path);
  return true;
}

/** A later link can complete a chain to an old one that leads outside. Such links go, and are given back. */
function* removeEscaping(made: readonly [ZipEntry, Spot][]): Steps<[unknown, ZipEntry][]> {
  const removed: [unknown, ZipEntry][] = [];
  for (const [entry, spot] of made) {
    yield;
    try {
      checkMade(spot, entry.name);
    } catch (error) {
      yield* attempt(() => unlinkSync(spot.path));
      removed.push([error, entry]);
    }
  }
  return removed;
}

export function* makeSymlinks<Link extends Placed>(
  extraction: Extraction,
  links: readonly Link[],
  readTarget: (link: Link) => Awaitable<Uint8Array>,
  failures: Failures,
): Steps {
  const { signal, symlinks } = extraction.options;
  const prepared: [Link, Spot][] = [];
  for (const link of links) {
    yield;
    try {
      signal?.throwIfAborted();
      if (link.entry.size > LONGEST_TARGET) throw impossibleTarget(link.entry.name);
      prepared.push([link, extraction.folders.prepare(link.relative, link.entry)]);
    } catch (error) {
      failures.note(error, link.entry);
    }
  }
  const made: [ZipEntry, Spot][] = [];
  let escaping: [unknown, ZipEntry][];
  try {
    for (const [link, spot] of prepared) {
      yield;
      try {
        signal?.throwIfAborted();
        const target = Buffer.from(yield* wait(readTarget(link)));
        if (yield* makeSymlink(extraction, link.entry, spot, target)) made.push([link.entry, spot]);
      } catch (error) {
        failures.note(error, link.entry);
      }
    }
  } finally {
    escaping = symlinks === 'any' ? [] : yield* removeEscaping(made);
  }
  for (const [error, entry] of escaping) failures.note(error, entry);
}
