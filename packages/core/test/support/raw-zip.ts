// Builds archives field by field, without the writer, so that tests can make what it never would.
import { crc32, deflateRawSync } from 'node:zlib';

export type Bytes = string | Uint8Array;

export interface RawFields {
  name: Bytes;
  flags: number;
  method: number;
  dosTime: number;
  crc: number;
  size: number;
  compressedSize: number;
  extra: Uint8Array;
}

export type DescriptorForm = 'signed' | 'unsigned' | 'signed64' | 'unsigned64';

export interface RawEntry extends Partial<RawFields> {
  name: Bytes;
  content?: Bytes;
  /** The stored bytes, where they do not follow from `content` and `method`. */
  data?: Uint8Array;
  descriptor?: DescriptorForm;
  madeBy?: number;
  mode?: number;
  comment?: string;
  /** Values for the local header alone. */
  local?: Partial<RawFields>;
  /** Values for the central record alone; `false` leaves the record out. */
  central?: (Partial<RawFields> & { offset?: number }) | false;
}

export interface RawOptions {
  /** Comes first, and is counted in the offsets. */
  prefix?: Bytes;
  beforeDirectory?: Bytes;
  comment?: Bytes;
  disk?: number;
  count?: number;
  /** Writes Zip64 end records with this total number of disks. */
  zip64Disks?: number;
}

export function join(...parts: Bytes[]): Uint8Array {
  return new Uint8Array(
    Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part))),
  );
}

/** Little-endian values, each as wide as its digit, and wrapped to fit. */
export function le(widths: string, ...values: number[]): Uint8Array {
  return Uint8Array.from(
    values.flatMap((value, index) =>
      Array.from({ length: +widths[index] }, (_, at) => Math.floor(value / 256 ** at) % 256),
    ),
  );
}

export function field(id: number, ...data: Bytes[]): Uint8Array {
  return join(le('22', id, join(...data).length), ...data);
}

export function unicodePath(name: string, legacy: Bytes): Uint8Array {
  return field(0x7075, le('14', 1, crc32(legacy)), name);
}

function sharedFields({
  name,
  flags,
  method,
  dosTime,
  crc,
  compressedSize,
  size,
  extra,
}: RawFields): Uint8Array {
  return le(
    '222444422',
    20,
    flags,
    method,
    dosTime,
    crc,
    compressedSize,
    size,
    join(name).length,
    extra.length,
  );
}

export function descriptor(
  form: DescriptorForm,
  crc: number,
  compressedSize: number,
  size: number,
): Uint8Array {
  const values = le(form.endsWith('64') ? '488' : '444', crc, compressedSize, size);
  return join(form.startsWith('signed') ? 'PK\x07\x08' : '', values);
}

/** The parts of one entry that lies at `offset`. */
export function rawParts(
  entry: RawEntry,
  offset: number,
): Record<'header' | 'data' | 'trailer' | 'record', Uint8Array> {
  const content = join(entry.content ?? '');
  const data = entry.data ?? (entry.method === 8 ? deflateRawSync(content) : content);
  const form = entry.descriptor;
  const fields: RawFields = {
    method: 0,
    dosTime: 0x58210000,
    crc: crc32(content),
    size: content.length,
    compressedSize: data.length,
    extra: new Uint8Array(),
    ...entry,
    flags: (entry.flags ?? 0) | (form ? 8 : 0),
  };
  const local = { ...fields, ...(form && { crc: 0, size: 0, compressedSize: 0 }), ...entry.local };
  const central = { ...fields, offset, ...entry.central };
  const { madeBy = 0x0314, mode = 0, comment = '' } = entry;
  const rest = le('22244', join(comment).length, 0, 0, mode * 0x10000, central.offset);
  return {
    header: join('PK\x03\x04', sharedFields(local), local.name, local.extra),
    data,
    trailer: form ? descriptor(form, fields.crc, fields.compressedSize, fields.size) : join(),
    record:
      entry.central === false
        ? join()
        : join(
            'PK\x01\x02',
            le('2', madeBy),
            sharedFields(central),
            rest,
            central.name,
            central.extra,
            comment,
          ),
  };
}

export function endRecord(count: number, size: number, offset: number, options: RawOptions = {}): Uint8Array {
  const { disk = 0, comment = '', zip64Disks } = options;
  const zip64 =
    zip64Disks === undefined
      ? ''
      : join(
          le('4822448888', 0x06064b50, 44, 45, 45, 0, 0, count, count, size, offset),
          le('4484', 0x07064b50, 0, offset + size, zip64Disks),
        );
  return join(
    zip64,
    le('42222442', 0x06054b50, disk, disk, count, count, size, offset, join(comment).length),
    comment,
  );
}

export function rawZip(entries: readonly RawEntry[], options: RawOptions = {}): Uint8Array {
  const body = [join(options.prefix ?? '')];
  const records: Uint8Array[] = [];
  let offset = body[0].length;
  for (const entry of entries) {
    const { header, data, trailer, record } = rawParts(entry, offset);
    body.push(header, data, trailer);
    offset += header.length + data.length + trailer.length;
    if (record.length) records.push(record);
  }
  const start = join(Buffer.concat(body), options.beforeDirectory ?? '');
  const directory = Buffer.concat(records);
  return join(
    start,
    directory,
    endRecord(options.count ?? records.length, directory.length, start.length, options),
  );
}

/** The position of the `nth` occurrence of `text`, counted from 0, or from the end when negative. */
export function positionOf(bytes: Uint8Array, text: string, nth = 0): number {
  const buffer = Buffer.from(bytes);
  const all: number[] = [];
  for (let at = buffer.indexOf(text); at >= 0; at = buffer.indexOf(text, at + 1)) all.push(at);
  const found = all.at(nth);
  if (found === undefined) throw new Error(`Occurrence ${nth} of ${JSON.stringify(text)} is absent`);
  return found;
}

export function flipped(bytes: Uint8Array, ...positions: number[]): Uint8Array {
  const copy = bytes.slice();
  for (const at of positions) copy[at] ^= 0x55;
  return copy;
}
