import { EMPTY } from '../base/bytes.js';
import type { ZipEntry } from '../entry/entry.js';
import type { ZipView } from '../reader/view.js';
import { copyJob } from './copy-job.js';
import { reproducibleMetadata } from './draft.js';
import { nameForType, withDefaults } from './new-entry.js';
import type { CopyOptions } from './options.js';
import { redraft } from './redraft.js';
import type { ZipTarget } from './target.js';

/**
 * Adds an entry of another archive without recompressing it. `source` must stay open until this resolves
 * or, when the target is an editor, until the commit.
 */
export function copyEntry(
  target: ZipTarget,
  source: ZipView,
  entry: string | ZipEntry,
  options: CopyOptions = {},
): Promise<void> {
  return target.accept(
    ({ password, encryption, aesVersion, timestamps, align, reproducible }, { charset }) => {
      const found = source.resolve(entry);
      const from = source.snapshot;
      const name = nameForType(options.name ?? found.name, found.type);
      const changes = {
        ...withDefaults({ password, encryption, aesVersion, timestamps, align, reproducible }, options),
        ...(reproducible && reproducibleMetadata(found.type, options.mode ?? found.mode)),
        name,
      };
      // Refuses bad values now, so that they fail this call alone.
      redraft(found, EMPTY, changes, charset);
      return {
        name,
        entry: found,
        from,
        job: (later = {}) => copyJob(from, found, withDefaults(changes, later), true),
      };
    },
    options.replace,
  );
}
