import type { ZipEntry } from '../../entry/entry.js';
import type { OperationOptions } from '../../progress.js';
import type { Output } from './output.js';

/** Counts what has gone into an archive, and tells `onProgress`. */
export class Meter {
  /** All that is to come, when that is known. */
  totalBytes: number | undefined;
  totalEntries: number | undefined;
  #bytes = 0;
  #entries = 0;

  constructor(
    private readonly onProgress: OperationOptions['onProgress'],
    private readonly output: Output,
  ) {}

  /** Counts content. */
  count(entry: string, bytes: number): void {
    const { totalBytes, totalEntries, output } = this;
    this.#bytes += bytes;
    this.onProgress?.({
      entry,
      bytes: this.#bytes,
      totalBytes,
      entries: this.#entries,
      totalEntries,
      volume: output.volume,
    });
  }

  /** Counts an entry, and what is left of its content. */
  endEntry(entry: string, bytes: number): void {
    this.#entries++;
    this.count(entry, bytes);
  }

  /** Gives a function that counts an entry's content in step with the `length` stored bytes that stand for it. */
  share({ name, size }: Pick<ZipEntry, 'name' | 'size'>, length: number): (stored: number) => void {
    let done = 0;
    let counted = 0;
    return (stored) => {
      done += stored;
      const part = Math.floor(size * (done / length));
      this.count(name, part - counted);
      counted = part;
    };
  }
}
