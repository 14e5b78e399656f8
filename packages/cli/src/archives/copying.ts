// Carrying entries from other archives over, for `merge` and `repair`.
import {
  copyEntry,
  normalizeName,
  type Progress,
  type ZipEntry,
  type ZipTarget,
  type ZipView,
} from '@zipwright/core';
import { BARE, leadingFirst } from '@zipwright/core/plugin';
import type { Session } from '../session.js';
import { type Totals, totalsOf } from '../terminal/totals.js';

/** How many copies are under way at once, which bounds memory for a huge archive. */
const WINDOW = 256;

/** The entries to copy, by their new names. Of those with one name the last is taken, at the place of the first. */
export class Copies {
  /** The names of files that gave way to a later one. */
  readonly replaced: Set<string> = new Set();
  readonly #byName = new Map<string, { readonly source: ZipView; readonly entry: ZipEntry }>();
  #totalBytes = 0;

  /** Throws for a name that cannot be written. */
  add(source: ZipView, entry: ZipEntry): void {
    // Dropbox adds an entry for the root folder, which has no name to be copied under.
    if (/^\.?\/+$/.test(entry.name)) return;
    const name = normalizeName(entry.name);
    const earlier = this.#byName.get(name)?.entry;
    if (earlier && entry.type !== 'directory') this.replaced.add(name);
    this.#totalBytes += entry.size - (earlier?.size ?? 0);
    this.#byName.set(name, { source, entry });
  }

  get count(): number {
    return this.#byName.size;
  }

  /** Notes the files of an archive that the copies will replace. */
  noteReplacedIn(archive: ZipView): void {
    for (const name of this.#byName.keys())
      if (!name.endsWith('/') && archive.find(name)) this.replaced.add(name);
  }

  totals(): Totals {
    return totalsOf(Array.from(this.#byName.values(), ({ entry }) => entry));
  }

  /** Lists what copying to a new archive, or to this one, would do. */
  async listDryRun(session: Session, archive?: ZipView): Promise<void> {
    for (const name of this.#byName.keys())
      await session.listDryStep(archive?.find(name) ? 'replace' : 'add', name);
  }

  /** A writer's `onProgress`, with the total that the writer cannot know. */
  progress(session: Session): ((progress: Progress) => void) | undefined {
    const draw = session.progress();
    return draw && ((progress) => draw({ ...progress, totalBytes: this.#totalBytes }));
  }

  async writeTo(session: Session, target: ZipTarget): Promise<void> {
    const given = Array.from(this.#byName, ([name, copy]) => ({ name, ...copy }));
    // An EPUB or OpenDocument file is known by this entry's place at its very start.
    const mimetype = given.find(
      ({ name, entry }, at) => name === 'mimetype' && (at === 0 || entry.offset === 0),
    );
    if (session.flags.reproducible) given.sort((a, b) => (a.name < b.name ? -1 : 1));
    const copies = leadingFirst(given, mimetype);
    const { align, alignStored, timestamps } = BARE;
    for (let start = 0; start < copies.length; start += WINDOW) {
      const batch = copies.slice(start, start + WINDOW);
      for (const { name } of batch) session.printVerbose(name);
      await Promise.all(
        batch.map((copy) =>
          copyEntry(
            target,
            copy.source,
            copy.entry,
            copy === mimetype ? { align, alignStored, timestamps } : {},
          ),
        ),
      );
    }
  }
}
