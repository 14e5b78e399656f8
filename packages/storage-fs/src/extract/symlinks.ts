import type { ZipEntry } from '@zipwright/core';
import { type Steps, wait } from '@zipwright/core/plugin';
import { type Awaitable, attempt } from '../steps.js';
import type { Destination } from './destination.js';
import type { Extraction } from './extraction.js';
import type { Failures } from './failures.js';
import type { Spot } from './folders.js';
import { checkMade, checkTarget, impossibleTarget, LONGEST_TARGET } from './link-targets.js';
import type { Placed } from './plan.js';

/** A later link can complete a chain to an old one that leads outside. Such links go, and are given back. */
function* removeEscaping(
  destination: Destination,
  made: readonly [ZipEntry, Spot][],
): Steps<[unknown, ZipEntry][]> {
  const removed: [unknown, ZipEntry][] = [];
  for (const [entry, spot] of made) {
    yield;
    try {
      checkMade(spot, entry.name, destination.look);
    } catch (error) {
      yield* attempt(() => destination.removeLink(spot.path, entry));
      removed.push([error, entry]);
    }
  }
  return removed;
}

export function* makeSymlinks<Link extends Placed>(
  extraction: Extraction,
  links: readonly Link[],
  readTarget: (link: Link) => Awaitable<Uint8Array | undefined>,
  failures: Failures,
): Steps {
  const { destination } = extraction;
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
        // A dry run over a long stream may have lost a target, and takes it for a harmless one.
        const stored = Buffer.from((yield* wait(readTarget(link))) ?? '.');
        const target = Buffer.from(extraction.claims?.retarget(link.relative, stored) ?? stored);
        checkTarget(spot, `${target}`, link.entry.name, symlinks === 'any', destination.look);
        if (yield* extraction.link(link.entry, spot.path, target)) made.push([link.entry, spot]);
      } catch (error) {
        failures.note(error, link.entry);
      }
    }
  } finally {
    escaping = symlinks === 'any' ? [] : yield* removeEscaping(destination, made);
  }
  for (const [error, entry] of escaping) failures.note(error, entry);
}
