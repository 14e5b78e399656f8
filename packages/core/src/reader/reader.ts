import { offerDisposal } from '../base/dispose.js';
import { runSteps } from '../base/steps.js';
import { resolveSettings } from '../entry/settings.js';
import { checkOptions } from '../options.js';
import type { Storage } from '../plugins/storage.js';
import { openSnapshot, type ReaderOptions } from './open.js';
import type { Snapshot } from './snapshot.js';
import { ZipView } from './view.js';

/** Reads an archive by its central directory. It keeps seeing the archive as it was when opened. */
export class ZipReader extends ZipView {
  /** @internal */
  constructor(snapshot: Snapshot) {
    super(snapshot);
    offerDisposal(this);
  }

  /** Reads the central directory. Entries' data is read only when asked for. */
  static async open(storage: Storage, given: ReaderOptions = {}): Promise<ZipReader> {
    const options = checkOptions(given);
    return new ZipReader(
      await runSteps(openSnapshot(storage, options, resolveSettings(options, storage)), options.signal),
    );
  }

  /** Releases the storage. Reads still in progress fail. */
  override async close(): Promise<void> {
    await this.show(undefined)?.source.close();
  }

  /** Closes the reader. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
