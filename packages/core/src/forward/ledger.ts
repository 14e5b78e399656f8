import { pace } from '../base/pace.js';
import { countBelow, type Directory } from '../directory/directory.js';
import { sizeMayWrap } from '../directory/wrapped.js';
import { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import type { Header } from '../format/header.js';
import { compareHeaders, FINGERPRINT_LENGTH, fingerprint, reportMismatch } from './fingerprint.js';

/** What a stream has shown of each entry, in 72 bytes, to check the central directory against. */
export class Ledger {
  /** Where each local header lay, ascending. */
  readonly #positions: number[] = [];
  #fingerprints = new Float64Array(64 * FINGERPRINT_LENGTH);
  readonly #settings: Settings;
  /** Where the seek indexes lay, which were passed over. */
  readonly hidden: Set<number> = new Set();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get count(): number {
    return this.#positions.length;
  }

  add(header: Header): void {
    const at = this.count * FINGERPRINT_LENGTH;
    if (at === this.#fingerprints.length) {
      const grown = new Float64Array(at * 2);
      grown.set(this.#fingerprints);
      this.#fingerprints = grown;
    }
    this.#fingerprints.set(fingerprint(header, this.#settings.charset), at);
    this.#positions.push(header.offset);
  }

  /** The index of the entry that was seen at a position, or -1. */
  indexAt(position: number): number {
    const index = countBelow(this.#positions, position);
    return this.#positions[index] === position ? index : -1;
  }

  /** Checks the directory, and gives each record's streamed index. A record without one gets an unused index. */
  async reconcile(directory: Directory): Promise<Uint32Array> {
    const settings = this.#settings;
    const mismatch = (message: string, entry?: string): void =>
      reportMismatch(settings, settings.checks.localHeaders, message, entry);
    const indexes = new Uint32Array(directory.count);
    const listed = new Uint8Array(this.count);
    for (let record = 0, unused = this.count; record < directory.count; record++) {
      await pace();
      settings.signal?.throwIfAborted();
      const index = this.indexAt(directory.positions[record]);
      const { header, name } = new ZipEntry(directory.header(record), record, settings);
      if (index < 0 || listed[index]) {
        if (this.hidden.delete(directory.positions[record]))
          settings.warn('SKIPPED', 'Skipped, as a stream cannot tell it from a hidden seek index', name);
        else mismatch('The central directory lists an entry that the stream did not hold', name);
        indexes[record] = unused++;
        continue;
      }
      listed[index] = 1;
      indexes[record] = index;
      const seen = this.#fingerprints.subarray(index * FINGERPRINT_LENGTH, (index + 1) * FINGERPRINT_LENGTH);
      const size = seen[FINGERPRINT_LENGTH - 1];
      const wrapped = directory.unwrapped.has(record) || sizeMayWrap(header);
      if (wrapped && (size - header.size) % 2 ** 32 === 0) header.size = size;
      compareHeaders(seen, fingerprint(header, settings.charset), settings, name);
    }
    const unlisted = listed.indexOf(0);
    if (unlisted >= 0) {
      mismatch(
        `The central directory does not list the entry at offset ${this.#positions[unlisted]}; ` +
          'an edit in place may have removed it',
      );
    }
    return indexes;
  }
}
