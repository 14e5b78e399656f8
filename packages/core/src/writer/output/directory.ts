// The central directory and the end records.
import { concat } from '../../base/bytes.js';
import type { Steps } from '../../base/steps.js';
import { encodeUtf8 } from '../../base/utf8.js';
import type { Settings } from '../../entry/settings.js';
import { centralLength } from '../../format/central-header.js';
import { encodeEnd } from '../../format/end-record.js';
import { fit16 } from '../../format/extra-fields.js';
import type { RecordAddress } from '../../format/header.js';
import { encodeExactly } from '../../format/legacy-encoder.js';
import type { Output } from './output.js';

const BATCH = 1024;

/** Central records waiting for the end of the archive. They are joined in batches, as an object each costs more than its bytes. */
export class Records {
  count = 0;
  size = 0;
  readonly #batches: Uint8Array[] = [];
  #loose: Uint8Array[] = [];

  /** A job that was left out has no record. */
  add(record: Uint8Array | undefined): void {
    if (!record) return;
    this.count++;
    this.size += record.length;
    if (this.#loose.push(record) === BATCH) this.batches();
  }

  batches(): Uint8Array[] {
    if (this.#loose.length) this.#batches.push(concat(this.#loose));
    this.#loose = [];
    return this.#batches;
  }
}

export function encodeComment(comment: string, { charset }: Settings): Uint8Array {
  if (typeof comment !== 'string') throw new TypeError('The comment must be a string');
  const bytes = encodeExactly(comment, charset) ?? encodeUtf8(comment);
  fit16(bytes, 'The comment');
  if (comment.includes('PK\x05\x06'))
    throw new RangeError('The comment holds the signature of an end record');
  return bytes;
}

/** Writes the central directory and the end records. `count` is what they declare. */
export function* writeDirectory(
  output: Output,
  records: Records,
  { comment, forceZip64, count }: { comment: Uint8Array; forceZip64: boolean; count: number },
): Steps {
  let start: RecordAddress | undefined;
  let volume = 0;
  let onVolume = 0;
  for (const batch of records.batches()) {
    yield;
    // No record may be cut by a volume boundary.
    for (let at = 0, length = 0; at < batch.length; at += length) {
      length = output.isSplit ? centralLength(batch, at) : batch.length;
      const place = yield* output.place(length);
      start ??= place;
      onVolume = place.volume === volume ? onVolume + 1 : 1;
      volume = place.volume;
      yield* output.write(batch.subarray(at, at + length));
    }
  }
  // unzip knows an empty archive only by a directory offset of 0, even after a prefix.
  const encode = (end: RecordAddress): Uint8Array => {
    const { volume: directoryVolume, offset: directoryOffset } = start ?? { volume: end.volume, offset: 0 };
    const countOnVolume = directoryVolume === end.volume ? count : volume === end.volume ? onVolume : 0;
    const pointer = { directoryVolume, directoryOffset, directorySize: records.size, count, countOnVolume };
    return encodeEnd({ ...end, ...pointer, comment }, forceZip64);
  };
  yield* output.write(encode(yield* output.place(encode({ volume: volume + 1, offset: 0 }).length)));
}
