// A copy travels through `add`, as an input. Any target can read that input; writers and editors see its
// mark, and carry the stored bytes over instead.
import { EMPTY } from '../base/bytes.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import { checkOptions } from '../options.js';
import type { EntryType } from '../plugins/extension.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { ZipView } from '../reader/view.js';
import { addJob } from './add-job.js';
import { copyJob } from './copy-job.js';
import { reproducibleMetadata } from './draft.js';
import type { EntryInput } from './input.js';
import type { Job } from './job.js';
import { describeEntry, nameForType, withDefaults } from './new-entry.js';
import { type AddOptions, type CopyOptions, WRITING_SHAPES, type WritingOptions } from './options.js';
import { redraft } from './redraft.js';
import type { ZipTarget } from './target.js';

/** A registered symbol, so that the CommonJS and the ES copy of this package know each other's. */
const MARK = /* @__PURE__ */ Symbol.for('zipwright.copy');

/** The entry that an input stands for. */
export interface Original {
  readonly snapshot: Snapshot;
  readonly entry: ZipEntry;
  /** The options that only repeat what the entry says, for a target that cannot see it. */
  readonly facts: AddOptions;
}

export function originalOf(input: EntryInput | undefined): Original | undefined {
  return (input as { [MARK]?: Original } | undefined)?.[MARK];
}

/**
 * Adds an entry of another archive without recompressing it. `source` must stay open until this resolves
 * or, when the target is an editor, until the commit. A target of your own gets an ordinary `add`, with
 * the entry's content, type, time, mode and comment.
 */
export function copyEntry(
  target: ZipTarget,
  source: ZipView,
  entry: string | ZipEntry,
  options: CopyOptions = {},
): Promise<void> {
  try {
    checkOptions(options, WRITING_SHAPES);
    const found = source.resolve(entry);
    const { name = found.name, ...asked } = options;
    const facts: AddOptions = {
      type: found.type,
      sizeHint: found.size,
      mtime: asked.mtime ? undefined : found.mtime,
      mode: (asked.mode ?? asked.dosAttributes) === undefined ? found.mode : undefined,
      comment: asked.comment === undefined ? found.comment : undefined,
    };
    const content = found.type === 'directory' ? new Uint8Array(0) : () => source.stream(found);
    const original: Original = { snapshot: source.snapshot, entry: found, facts };
    return target.add(name, Object.assign(content, { [MARK]: original }), withDefaults(facts, asked));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Checks the arguments of `add`, over the archive's options, and makes the job. */
export function describeJob(
  given: string,
  input: EntryInput | undefined,
  options: AddOptions,
  defaults: WritingOptions,
  settings: Settings,
): Job & { readonly type: EntryType } {
  const original = originalOf(input);
  if (!original) {
    const entry = describeEntry(given, input, options, defaults, settings);
    return Object.assign(addJob(entry), { type: entry.type });
  }
  checkOptions(options, WRITING_SHAPES);
  const { snapshot, entry, facts } = original;
  const { password, encryption, aesVersion, timestamps, align, reproducible } = defaults;
  const asked: CopyOptions = Object.fromEntries(
    Object.entries(options).filter(([key, value]) => value !== facts[key as keyof AddOptions]),
  );
  const changes = {
    ...withDefaults({ password, encryption, aesVersion, timestamps, align, reproducible }, asked),
    ...(reproducible && reproducibleMetadata(entry.type, asked.mode ?? entry.mode)),
    name: nameForType(given, entry.type),
  };
  // Refuses bad values now, so that they fail this call alone.
  redraft(entry, EMPTY, changes, settings.charset);
  let release: (() => void) | undefined;
  return {
    ...copyJob(snapshot, entry, changes, true),
    type: entry.type,
    // The source may be an editor, which must keep this snapshot through its commits.
    start() {
      release = snapshot.use();
    },
    release: () => void release?.(),
  };
}
