import { offerDisposal } from '../base/dispose.js';
import { io } from '../base/source.js';
import { iterateSync, notSynchronous, runStepsSync } from '../base/steps.js';
import { decodeContent } from '../base/utf8.js';
import type { ZipEntry } from '../entry/entry.js';
import { resolveSettings, synchronous } from '../entry/settings.js';
import { checkOptions } from '../options.js';
import type { Storage, SyncSource } from '../plugins/storage.js';
import { ZipCatalog } from './catalog.js';
import { type ReadOptions, readBytes, readChunks } from './content.js';
import { openSnapshot, type ReaderOptions } from './open.js';
import type { Snapshot } from './snapshot.js';

/**
 * A {@link ZipReader} whose calls give no promises. It takes the same options and makes the same checks. The storage
 * and the codecs must have their synchronous members; whatever has to wait fails with `UNSUPPORTED_OPERATION`.
 */
export class ZipReaderSync extends ZipCatalog {
  private constructor(snapshot: Snapshot) {
    super(snapshot);
    offerDisposal(this, 'dispose');
  }

  /** Reads the central directory. Entries' data is read only when asked for. */
  static open(storage: Storage, given: ReaderOptions = {}): ZipReaderSync {
    const options = checkOptions(given);
    const settings = synchronous(resolveSettings(options, storage));
    const { signal, onWarning } = options;
    const open = (): SyncSource => {
      if (storage.volumes?.name.endsWith('.001')) throw notSynchronous('The archive is a set of volumes');
      const source = io(() => storage.openSync?.({ signal, onWarning }), signal);
      if (!source) throw notSynchronous('The storage has no openSync');
      return source;
    };
    return new ZipReaderSync(runStepsSync(openSnapshot(storage, options, settings, open), signal));
  }

  /** An entry's content in a new buffer, once it has passed every check. */
  bytes(entry: string | ZipEntry, options: ReadOptions = {}): Uint8Array<ArrayBuffer> {
    return runStepsSync(readBytes(this.snapshot, this.resolve(entry), options), this.startRead(options));
  }

  /** An entry's content as UTF-8 text, without a byte-order mark. */
  text(entry: string | ZipEntry, options?: ReadOptions): string {
    return decodeContent(this.bytes(entry, options));
  }

  /**
   * An entry's content as chunks, in bounded memory. Only their end without an error proves the content right;
   * the last chunk is held back until then.
   */
  chunks(entry: string | ZipEntry, options: ReadOptions = {}): IterableIterator<Uint8Array> {
    return iterateSync(readChunks(this.snapshot, this.resolve(entry), options), this.startRead(options));
  }

  /** Releases the storage. */
  close(): void {
    this.show(undefined)?.source.close();
  }

  /** Closes the reader. */
  [Symbol.dispose](): void {
    this.close();
  }
}
