import { concat } from '../base/bytes.js';
import { pace } from '../base/pace.js';
import { centralLength } from '../format/central-header.js';
import { encodeEnd } from '../format/end-record.js';
import type { Output, Place } from './output.js';

const BATCH = 1024;

/** Central records waiting for the end of the archive. They are joined in batches, as an object each costs more than its bytes. */
export class Records {
  count = 0;
  size = 0;
  readonly #batches: Uint8Array[] = [];
  #loose: Uint8Array[] = [];

  add(record: Uint8Array): void {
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

/** Writes the central directory and the end records. `count` is what they declare. */
export async function writeDirectory(
  output: Output,
  records: Records,
  { comment, forceZip64, count }: { comment: Uint8Array; forceZip64: boolean; count: number },
): Promise<void> {
  let start: Place | undefined;
  let volume = 0;
  let onVolume = 0;
  for (const batch of records.batches()) {
    await pace();
    // No record may be cut by a volume boundary.
    for (let at = 0, length = 0; at < batch.length; at += length) {
      length = output.isSplit ? centralLength(batch, at) : batch.length;
      const place = await output.place(length);
      start ??= place;
      onVolume = place.volume === volume ? onVolume + 1 : 1;
      volume = place.volume;
      await output.write(batch.subarray(at, at + length));
    }
  }
  // unzip knows an empty archive only by a directory offset of 0, even after a prefix.
  const encode = (end: Place): Uint8Array => {
    const { volume: directoryVolume, offset: directoryOffset } = start ?? { volume: end.volume, offset: 0 };
    const countOnVolume = directoryVolume === end.volume ? count : volume === end.volume ? onVolume : 0;
    const pointer = { directoryVolume, directoryOffset, directorySize: records.size, count, countOnVolume };
    return encodeEnd({ ...end, ...pointer, comment }, forceZip64);
  };
  await output.write(encode(await output.place(encode({ volume: volume + 1, offset: 0 }).length)));
}
