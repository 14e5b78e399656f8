import { runSteps } from '../base/steps.js';
import type { ZipEntry } from '../entry/entry.js';
import { parseFields } from '../format/extra-fields.js';
import { parseLocal } from '../format/local-header.js';
import { fromDosTime } from '../format/times.js';
import type { ExtraField } from '../plugins/extension.js';
import type { OperationOptions } from '../progress.js';
import type { ZipView } from './view.js';

/** What an entry's local header says, which need not be what the central directory does. */
export interface LocalHeader {
  /** The version of the specification needed to extract, times ten. */
  readonly versionNeeded: number;
  /** The general purpose flags. With bit 3, CRC and sizes follow the data, and are usually 0 here. */
  readonly flags: number;
  /** The id of the method as stored, which is 99 under AES. */
  readonly method: number;
  /** The DOS time, in the local zone. */
  readonly mtime: Date;
  /** The CRC-32 of the content. */
  readonly crc32: number;
  /** The length of the stored data. */
  readonly compressedSize: number;
  /** The length of the content. */
  readonly size: number;
  /** The name's bytes. */
  readonly rawName: Uint8Array;
  /** The extra fields. */
  readonly extraFields: ExtraField[];
  /** The length of the whole header. The data starts this far after the entry's `offset`. */
  readonly length: number;
}

/** Reads an entry's local header. */
export async function readLocalHeader(
  archive: ZipView,
  entry: string | ZipEntry,
  options: Pick<OperationOptions, 'signal'> = {},
): Promise<LocalHeader> {
  const locating = archive.snapshot.locate(archive.resolve(entry), false);
  const release = archive.snapshot.use();
  const { head, start, dataStart } = await runSteps(locating, archive.startRead(options)).finally(release);
  const length = dataStart - start;
  const { versionNeeded, flags, method, dosTime, crc32, compressedSize, size, name, extra } = parseLocal(
    new Uint8Array(head.subarray(0, length)),
  );
  const mtime = fromDosTime(dosTime);
  return {
    versionNeeded: versionNeeded & 255,
    flags,
    method,
    mtime,
    crc32,
    compressedSize,
    size,
    rawName: name,
    extraFields: parseFields(extra),
    length,
  };
}
