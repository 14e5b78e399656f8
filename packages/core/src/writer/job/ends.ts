// The two ends of an archive, which are no entries: the prefix and the directory.

import { concat } from '../../base/bytes.js';
import type { Steps } from '../../base/steps.js';
import type { Settings } from '../../entry/settings.js';
import { NewEntry } from '../draft/new-entry.js';
import { type Content, openContent, openInput } from '../input/content.js';
import { type EntryInput, releaseInput, type SyncEntryInput } from '../input/input.js';
import type { WritingOptions } from '../options.js';
import { Records, writeDirectory } from '../output/directory.js';
import { Meter } from '../output/meter.js';
import type { Output } from '../output/output.js';
import { AddJob } from './add.js';
import type { Job, WriteContext } from './job.js';

export function startContext(
  output: Output,
  options: WritingOptions,
  settings: Settings,
  signal?: AbortSignal,
): WriteContext {
  const listing = settings.extensions.find((extension) => extension.listing)?.listing;
  return { settings, output, signal, listing, meter: new Meter(options.onProgress, output) };
}

export function prefixJob(prefix: EntryInput | SyncEntryInput): Job {
  let content: Content | undefined;
  return {
    *write({ output, settings, signal }): Steps<undefined> {
      if (output.isSplit) throw new TypeError('A standard split set cannot have a prefix');
      content = yield* openContent(openInput(prefix), { isSync: settings.isSync, signal });
      yield* output.writeChunks(settings.iterate(content.chunks(), signal));
    },
    release: () => (content ? content.close() : releaseInput(prefix)),
  };
}

/** Writes the records, or the entry that holds them when the directory is zipped, and settles the output. */
export function directoryJob(records: Records, comment: Uint8Array, options: WritingOptions): Job {
  return {
    *write(context): Steps<undefined> {
      const { listing, output, settings } = context;
      let outer = records;
      if (listing) {
        const { name, centralExtraFields: extraFields } = listing.entry(records.count);
        const job = new AddJob(
          new NewEntry(name, concat(records.batches()), { extraFields }, options, settings),
          true,
        );
        yield* job.prepare(context);
        outer = new Records();
        outer.add(yield* job.write(context));
      }
      const count = records.count + (listing ? 1 : 0);
      yield* writeDirectory(output, outer, { comment, count, forceZip64: options.zip64 === 'always' });
      yield* output.settle();
    },
  };
}
