// DOS times (APPNOTE 4.4.6), NTFS times (4.5.5) and Info-ZIP's Unix times.

import { u16, u32 } from '../base/bytes.js';
import type { ExtraField } from '../plugins/extension.js';
import { FIELD_NTFS, FIELD_OLD_UNIX, FIELD_TIMESTAMP } from './constants.js';
import { findField } from './extra-fields.js';
import { FieldWriter } from './fields.js';
import type { Header } from './header.js';

export const TIME_FIELDS: readonly number[] = [FIELD_NTFS, FIELD_TIMESTAMP, FIELD_OLD_UNIX];

/** The first flag of the extended timestamp field. */
const HAS_MTIME = 1;
const NTFS_TIMES_TAG = 1;
/** Milliseconds from 1601 to 1970. */
const NTFS_EPOCH = 11644473600000;

/** Modification, access and creation: the order of the NTFS and extended timestamp fields. */
export type TimeSlot = 0 | 1 | 2;

export function fromDosTime(dos: number): Date {
  return new Date(
    1980 + (dos >>> 25),
    ((dos >>> 21) & 15 || 1) - 1,
    (dos >>> 16) & 31 || 1,
    (dos >>> 11) & 31,
    (dos >>> 5) & 63,
    (dos & 31) * 2,
  );
}

/** Clamped to 1980 through 2107, which is all that the fields can hold. */
export function toDosTime(time: Date, utc: boolean): number {
  const clock = utc ? time : new Date(+time - time.getTimezoneOffset() * 60_000);
  const year = clock.getUTCFullYear() - 1980;
  if (year < 0) return 0x00210000;
  if (year > 127) return 0xff9fbf7d;
  const day = (year << 9) | ((clock.getUTCMonth() + 1) << 5) | clock.getUTCDate();
  return (
    day * 0x10000 +
    ((clock.getUTCHours() << 11) | (clock.getUTCMinutes() << 5) | (clock.getUTCSeconds() >> 1))
  );
}

/** A time from the most exact UTC field that has it. */
export function readTime({ extra, dosTime }: Header, slot: TimeSlot): Date | undefined {
  const ntfs = findField(extra, FIELD_NTFS);
  if (ntfs && ntfs.length >= 32 && u16(ntfs, 4) === NTFS_TIMES_TAG) {
    const ticks = (BigInt(u32(ntfs, 12 + slot * 8)) << 32n) + BigInt(u32(ntfs, 8 + slot * 8));
    if (ticks) return new Date(Number(ticks / 10000n) - NTFS_EPOCH);
  }
  // The top bit means before 1970 to some writers and after 2038 to others; the DOS year tells which.
  const unix = (field: Uint8Array, at: number): Date =>
    new Date((dosTime >>> 25 >= 58 ? u32(field, at) : u32(field, at) | 0) * 1000);
  const stamp = findField(extra, FIELD_TIMESTAMP);
  if (stamp && stamp[0] & (1 << slot)) {
    const at = 1 + (slot > 0 ? (stamp[0] & 1) * 4 : 0) + (slot > 1 ? (stamp[0] & 2) * 2 : 0);
    if (at + 4 <= stamp.length) return unix(stamp, at);
  }
  const old = findField(extra, FIELD_OLD_UNIX);
  return old && old.length >= 8 && slot < 2 ? unix(old, 4 - slot * 4) : undefined;
}

/** Where a field has the modification time, if it has one. */
function mtimeOffset({ id, data }: ExtraField): number | undefined {
  if (id === FIELD_NTFS && data.length >= 32 && u16(data, 4) === NTFS_TIMES_TAG) return 8;
  if (id === FIELD_TIMESTAMP && data.length >= 5 && data[0] & HAS_MTIME) return 1;
  if (id === FIELD_OLD_UNIX && data.length >= 8) return 4;
}

/** Whether {@link withMtime} would leave this time in the fields. */
export function canTakeMtime(fields: readonly ExtraField[], mtime: Date): boolean {
  return fitsUnixField(mtime) && fields.some(mtimeOffset);
}

/** The same fields with another modification time. Their other times keep their place and precision. */
export function withMtime(fields: readonly ExtraField[], mtime: Date): ExtraField[] {
  const [unix, ntfs] = timeFields([mtime], true);
  return fields.map((field) => {
    const at = mtimeOffset(field);
    if (!at) return field;
    const data = new Uint8Array(field.data);
    data.set(field.id === FIELD_NTFS ? ntfs.data.subarray(8, 16) : unix.data.subarray(1), at);
    return { id: field.id, data };
  });
}

function fitsUnixField(time: Date): boolean {
  return +time >= 0 && +time < 2 ** 31 * 1000;
}

/** The Unix field, plus the NTFS one when it is asked for or nothing else can hold the times. */
export function timeFields(times: readonly [Date, Date?, Date?], ntfs: boolean): ExtraField[] {
  const seconds = Math.floor(+times[0] / 1000);
  const fits = fitsUnixField(times[0]);
  const fields = fits
    ? [{ id: FIELD_TIMESTAMP, data: new FieldWriter(5).u8(HAS_MTIME).u32(seconds).record }]
    : [];
  if (ntfs || !fits || times[1] || times[2]) {
    const reserved = 0;
    const field = new FieldWriter(32)
      .u32(reserved)
      .u16(NTFS_TIMES_TAG)
      .u16(3 * 8);
    for (const time of [times[0], times[1], times[2]]) {
      const ticks = time ? BigInt(Math.max(+time + NTFS_EPOCH, 0)) * 10000n : 0n;
      field.u32(Number(ticks & 0xffffffffn)).u32(Number(ticks >> 32n));
    }
    fields.push({ id: FIELD_NTFS, data: field.record });
  }
  return fields;
}
