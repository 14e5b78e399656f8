import { sizeMayWrap } from '../directory/wrapped.js';
import { ZipError } from '../errors.js';
import { hasCrc } from '../format/encryption.js';
import { checkLimit } from '../limits.js';
import type { ZipEntry } from './entry.js';

/**
 * Checks content against its header as it goes by. The header is consulted again at the end, since a
 * forward-only reader learns size and CRC only then: until it does, the size is `Infinity`.
 */
export class Verifier {
  bytes = 0;
  #crc = 0;
  readonly #entry: ZipEntry;
  readonly #checksCrc: boolean;
  readonly #checksSize: boolean;
  readonly #wraps: boolean;

  constructor(entry: ZipEntry) {
    const { header, settings } = entry;
    this.#entry = entry;
    this.#checksCrc = settings.checks.crc !== false && hasCrc(header);
    this.#checksSize = settings.checks.size !== false;
    this.#wraps = sizeMayWrap(header);
  }

  update(chunk: Uint8Array): void {
    const { header, settings, name } = this.#entry;
    this.bytes += chunk.length;
    if (this.bytes > header.size && this.#checksSize && !this.#wraps) throw this.#wrongSize();
    checkLimit(settings.limits, 'totalSize', this.bytes, name);
    if (this.#checksCrc) this.#crc = settings.crc32(chunk, this.#crc);
  }

  finish(): void {
    const { header } = this.#entry;
    // Some tools give a folder the size that the disk reports for it.
    const surplus = this.#entry.type === 'directory' ? 0 : this.bytes - header.size;
    if (this.#checksSize && (this.#wraps ? surplus % 2 ** 32 : surplus)) throw this.#wrongSize();
    if (this.#checksCrc && this.#crc !== header.crc32) throw crcMismatch(this.#entry, this.#crc);
  }

  #wrongSize(): ZipError {
    const { header, name } = this.#entry;
    const details = { entry: name, expected: header.size, actual: this.bytes };
    return new ZipError(
      'SIZE_MISMATCH',
      `The content is not ${header.size} bytes long, as declared`,
      details,
    );
  }
}

export function crcMismatch({ name, crc32 }: ZipEntry, actual: number): ZipError {
  return new ZipError('CRC_MISMATCH', 'The content does not match its CRC', {
    entry: name,
    expected: crc32,
    actual,
  });
}
