import { normalizeName, type Progress, ZipEditor, type ZipReader } from '@zipwright/core';
import { type Copy, copyAll, isRootFolder } from '../archives/copying.js';
import { checkExtensible, finish, openTarget } from '../archives/extending.js';
import { openReader } from '../archives/reading.js';
import { listingSettings } from '../archives/settings.js';
import { writingSettings } from '../archives/writing.js';
import type { Session } from '../session.js';
import { countEntries } from '../terminal/quantities.js';

/** Of entries with one name, the last is taken, at the place of the first. */
function choose(sources: readonly ZipReader[], replaced: Set<string>): Map<string, Copy> {
  const copies = new Map<string, Copy>();
  for (const source of sources) {
    for (const entry of source.entries((entry) => !isRootFolder(entry))) {
      const name = normalizeName(entry.name);
      if (copies.has(name) && entry.type !== 'directory') replaced.add(name);
      copies.set(name, { source, entry });
    }
  }
  return copies;
}

export async function merge(session: Session, archive: string, locations: string[]): Promise<void> {
  const exists = checkExtensible(session, archive);
  const reading = await listingSettings(session);
  const sources: ZipReader[] = [];
  for (const location of locations) sources.push(await openReader(session, location, reading));
  const replaced = new Set<string>();
  const copies = choose(sources, replaced);

  const draw = session.progress();
  let totalBytes = 0;
  for (const { entry } of copies.values()) totalBytes += entry.size;
  const target = await openTarget(session, archive, exists, {
    ...(await writingSettings(session)),
    comment: sources[0].comment,
    onProgress: draw && ((progress: Progress) => draw({ ...progress, totalBytes })),
  });
  if (target instanceof ZipEditor) {
    for (const [name, { entry }] of copies)
      if (entry.type !== 'directory' && target.find(name)) replaced.add(name);
  }
  const ordered = session.flags.reproducible
    ? [...copies.keys()].sort().map((name) => copies.get(name) as Copy)
    : copies.values();
  await copyAll(session, target, ordered);
  await finish(session, target);
  const [example] = replaced;
  if (example)
    session.warn(`${countEntries(replaced.size)} gave way to a later one of the same name, first ${example}`);
}
