import { type MapKey, mapKey } from '../base/hash.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { forFirstEntry } from '../format/containers.js';
import { withoutSlash } from '../format/names.js';
import { Numbering } from '../format/numbering.js';
import type { EntryType } from '../plugins/extension.js';
import type { Storage } from '../plugins/storage.js';
import type { Snapshot } from '../reader/snapshot.js';
import { NewEntry, nameForType } from './draft/new-entry.js';
import type { EntryInput } from './input/input.js';
import { AddJob } from './job/add.js';
import type { Job } from './job/job.js';
import type { AddOptions, WriterOptions, WritingOptions } from './options.js';

/** The writing side of a {@link ZipWriter} or {@link ZipEditor}. */
export interface ZipTarget {
  /** Where the archive goes; `undefined` for a stream. */
  readonly storage: Storage | undefined;
  /** Adds an entry. A directory takes no input. */
  add(name: string, input?: EntryInput, options?: AddOptions): Promise<void>;
  /** Adds an entry whose content is written to the stream. Closing the stream ends the entry. */
  writable(name: string, options?: AddOptions): WritableStream<Uint8Array>;
}

/** The arguments of an `add`, checked. Nothing is held until the job is made. */
export interface Addition {
  readonly name: string;
  readonly type: EntryType;
  makeJob(): Job;
}

/** The entry that an input from `copyEntry` stands for. It brings the code for copying, so only its users bundle that. */
export interface Original {
  readonly snapshot: Snapshot;
  readonly entry: ZipEntry;
  describe(name: string, options: AddOptions, defaults: WritingOptions, settings: Settings): Addition;
}

/** Marks such an input. It is a registered symbol, so that the CommonJS and the ES copy of this package agree. */
export const ORIGINAL: unique symbol = /* @__PURE__ */ Symbol.for('zipwright.original');

export function originalOf(input: EntryInput | undefined): Original | undefined {
  return (input as { [ORIGINAL]?: Original } | undefined)?.[ORIGINAL];
}

/** Checks the arguments of `add`, over the archive's options. */
export function describeAdd(
  name: string,
  input: EntryInput | undefined,
  options: AddOptions,
  defaults: WritingOptions,
  settings: Settings,
): Addition {
  const original = originalOf(input);
  if (original) return original.describe(name, options, defaults, settings);
  const entry = new NewEntry(name, input, options, defaults, settings);
  return { name: entry.draft.name, type: entry.type, makeJob: () => new AddJob(entry) };
}

/** The name for a second file of one name, of which it warns. */
export function numbered(
  numbering: Numbering,
  name: string,
  isTaken: (name: string) => boolean,
  onWarning: WritingOptions['onWarning'],
): string {
  const entry = numbering.next(name, isTaken);
  onWarning?.({
    code: 'NAME_CHANGED',
    message: `${entry}: Numbered, as the archive has ${name} already`,
    entry,
  });
  return entry;
}

/** The names that a writer has taken. */
export class UniqueNames {
  readonly #keys = new Set<MapKey>();

  readonly #numbering = new Numbering();

  /** The name under which an entry is added. Only `duplicateNames` makes it another. */
  choose(given: string, own: AddOptions | undefined, options: WriterOptions): string {
    if ((own?.duplicateNames ?? options.duplicateNames) !== 'number') return given;
    const name = nameForType(given, own?.type);
    const isTaken = (candidate: string): boolean => this.#keys.has(mapKey(withoutSlash(candidate)));
    return name.endsWith('/') || !isTaken(name)
      ? name
      : numbered(this.#numbering, name, isTaken, options.onWarning);
  }

  /** The archive's options as they hold for the next entry. */
  defaultsFor(name: string, options: WriterOptions): WriterOptions {
    return this.#keys.size > 0 ? options : forFirstEntry(name, options);
  }

  claim(name: string): void {
    const key = mapKey(withoutSlash(name));
    if (this.#keys.has(key))
      throw new ZipError('DUPLICATE_NAME', 'The archive has an entry of this name already', { entry: name });
    this.#keys.add(key);
  }
}
