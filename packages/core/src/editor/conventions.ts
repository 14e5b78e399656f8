// What an edit keeps of a jar, an APK or another container without being asked: methods, alignment and what comes first.
import type { Steps } from '../base/steps.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import { FLAG_UTF8, METHOD_STORE } from '../format/constants.js';
import { BARE, containerOf, forFirstEntry, isBare } from '../format/containers.js';
import { foundAlignment, parseLocal } from '../format/local-header.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { EntryFormat, WritingOptions } from '../writer/options.js';
import type { Item, Plan } from './plan.js';

export class Conventions {
  readonly #container: ReturnType<typeof containerOf>;

  constructor(private readonly base: Snapshot) {
    this.#container = containerOf((name) => !base.lookup(name).next().done);
  }

  /** Whether stored entries that happen to be aligned are taken to be so on purpose. */
  get isContainer(): boolean {
    return !!this.#container;
  }

  /** Whether the format wants all stored entries aligned. zipalign counts folders among them. */
  get alignsAll(): boolean {
    return !!this.#container?.alignment;
  }

  /** Whether the entry of this name must stay among the first in the file. */
  isLeading(name: string): boolean {
    return !!this.#container?.leading.slice(0, 2).some((pattern) => pattern.test(name));
  }

  /**
   * The options for an entry that is added under this name. The editor's own method wins, and the larger alignment.
   * `formerName` is that of the entry whose place it takes, which a pending rename has made another.
   */
  *optionsFor(name: string, formerName: string, options: WritingOptions): Steps<WritingOptions> {
    if (!this.#container) return this.base.directory.count === 0 ? forFirstEntry(name, options) : options;
    const [old] = [...this.base.lookup(formerName), ...this.base.lookup(name)];
    if (old && isBare(old)) return { ...options, ...BARE };
    const needed = this.#container.alignment?.(name) ?? 1;
    if (name.endsWith('/')) return { ...options, align: Math.max(options.align ?? 1, needed) };
    const { method, alignStored = 1 } = old?.type === 'file' ? yield* this.#formatOf(old) : {};
    return {
      ...options,
      method: options.method ?? method,
      alignStored: Math.max(options.alignStored ?? 1, alignStored, needed),
    };
  }

  /** Whether a copy lacks the method or the form of the entry that it replaces, and so is to be added by its content. */
  refusesCopy(name: string, copy: ZipEntry): boolean {
    const [old] = this.#container ? this.base.lookup(name) : [];
    if (old?.type !== 'file' || copy.type !== 'file' || copy.encryption || !copy.isReadable) return false;
    return isBare(old) || (old.method === METHOD_STORE) !== (copy.method === METHOD_STORE);
  }

  /** The settings for an entry that replaces one whose code page was guessed. It keeps that, or the next guess would differ. */
  settingsFor(name: string, settings: Settings): Settings {
    const guessed = settings.charset?.guessed;
    const [old] = guessed ? this.base.lookup(name) : [];
    return old?.name === name && !(old.flags & FLAG_UTF8) ? { ...settings, charset: guessed } : settings;
  }

  *#formatOf(old: ZipEntry): Steps<EntryFormat> {
    const { base } = this;
    if (old.method !== METHOD_STORE) {
      const canWrite = base.settings.codecs.some(({ method, compress }) => compress && method === old.method);
      return { method: canWrite ? old.method : undefined };
    }
    const { head, start, dataStart } = yield* base.locate(old, false);
    return {
      method: METHOD_STORE,
      alignStored: foundAlignment(parseLocal(head), old.offset + dataStart - start, true),
    };
  }
}

/**
 * The slots of the entries that a commit brings under a name which the format's readers look for at the very start: a
 * jar's manifest, a book's `mimetype`. A replacement is not among them, since it takes the old entry's place.
 */
export function newlyLeading(plan: Plan): number[] {
  const { base } = plan;
  const { count } = base.directory;
  const isNew = ({ slot, name }: Item): boolean => slot >= count || base.entry(slot).name !== name;
  const [mimetype] = plan.matching('mimetype').filter(isNew);
  if (mimetype && (count === 0 || [...base.lookup('mimetype')].some(isBare))) return [mimetype.slot];
  const container = containerOf((name) => plan.matching(name).length > 0);
  if (!container || !plan.matching(container.marker).some(isNew)) return [];
  const arrivals = [...plan.changed.values()].filter((item): item is Item => !!item && isNew(item));
  return container.leading
    .slice(0, count === 0 ? undefined : 2)
    .flatMap((pattern) => arrivals.filter(({ name }) => pattern.test(name)).map(({ slot }) => slot));
}
