// A copy travels through `add`, as an input. Any target can read that input; writers and editors see its
// mark, and carry the stored bytes over instead.
import { EMPTY } from '../base/bytes.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import { METHOD_STORE } from '../format/constants.js';
import { containerOf } from '../format/containers.js';
import { checkOptions, plainOptions } from '../options.js';
import type { ZipView } from '../reader/view.js';
import { changedDraft } from './draft/changes.js';
import { reproducibleMetadata } from './draft/draft.js';
import { nameForType } from './draft/new-entry.js';
import { CopyJob } from './job/copy.js';
import {
  type AddOptions,
  type CopyOptions,
  checkWritingOptions,
  WRITING_SHAPES,
  type WritingOptions,
  withDefaults,
} from './options.js';
import { type Addition, ORIGINAL, type Original, type ZipTarget } from './target.js';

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
    const { name = found.name, ...asked } = plainOptions(options);
    const facts: AddOptions = {
      type: found.type,
      sizeHint: found.size,
      mtime: asked.mtime ? undefined : found.mtime,
      mode: (asked.mode ?? asked.dosAttributes) === undefined ? found.mode : undefined,
      comment: asked.comment === undefined ? found.comment : undefined,
    };
    const content = found.type === 'directory' ? new Uint8Array(0) : () => source.stream(found);
    const original: Original = {
      snapshot: source.snapshot,
      entry: found,
      describe: (given, passed, defaults, settings) =>
        describeCopy(
          original,
          given,
          without(facts, checkWritingOptions(passed, defaults.onWarning)),
          defaults,
          settings,
        ),
    };
    return target.add(name, Object.assign(content, { [ORIGINAL]: original }), withDefaults(facts, asked));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The options less those that only repeat what the entry says, for a target that cannot see it. */
function without(facts: AddOptions, options: AddOptions): CopyOptions {
  // By value, since an editor holds a copy of the date.
  return Object.fromEntries(
    Object.entries(options).filter(
      ([key, value]) => value?.valueOf() !== facts[key as keyof AddOptions]?.valueOf(),
    ),
  );
}

function describeCopy(
  { snapshot, entry }: Original,
  given: string,
  asked: CopyOptions,
  defaults: WritingOptions,
  settings: Settings,
): Addition {
  const { password, encryption, aesVersion, timestamps, align, alignStored, reproducible } = defaults;
  const changes = {
    ...withDefaults(
      { password, encryption, aesVersion, timestamps, align, alignStored, reproducible },
      asked,
    ),
    ...(reproducible && reproducibleMetadata(entry.type, asked.mode ?? entry.mode)),
    name: nameForType(given, entry.type),
    keepsAlignment:
      entry.method === METHOD_STORE && !!containerOf((name) => !snapshot.lookup(name).next().done)?.alignment,
  };
  // Refuses bad values now, so that they fail this call alone.
  changedDraft(entry, EMPTY, changes, settings.charset);
  return { name: changes.name, type: entry.type, makeJob: () => new CopyJob(snapshot, entry, changes, true) };
}
