// The records that close an archive (APPNOTE 4.3.14 to 4.3.16).
import { EMPTY, u16 } from '../base/bytes.js';
import {
  END_LENGTH,
  END_SIGNATURE,
  END64_LENGTH,
  END64_SIGNATURE,
  LOCATOR_LENGTH,
  LOCATOR_SIGNATURE,
  MAX16,
  MAX32,
  VERSION_ZIP64,
} from './constants.js';
import { FieldReader, FieldWriter } from './fields.js';

/** Where the central directory is. */
export interface DirectoryPointer {
  /** The number of the last volume. */
  volume: number;
  directoryVolume: number;
  count: number;
  directorySize: number;
  directoryOffset: number;
}

const COMMENT_LENGTH_AT = 20;

export function endLength(bytes: Uint8Array, at: number): number {
  return END_LENGTH + u16(bytes, at + COMMENT_LENGTH_AT);
}

export function parseEnd(bytes: Uint8Array, at: number): DirectoryPointer {
  const fields = new FieldReader(bytes, at + 4);
  const volume = fields.u16();
  const directoryVolume = fields.u16();
  fields.skip(2); // The count on this volume.
  return {
    volume,
    directoryVolume,
    count: fields.u16(),
    directorySize: fields.u32(),
    directoryOffset: fields.u32(),
  };
}

export function parseEnd64(bytes: Uint8Array): DirectoryPointer {
  const fields = new FieldReader(bytes, 4);
  fields.skip(12); // The record's length, and two versions.
  const volume = fields.u32();
  const directoryVolume = fields.u32();
  fields.skip(8); // The count on this volume.
  return {
    volume,
    directoryVolume,
    count: fields.u64(),
    directorySize: fields.u64(),
    directoryOffset: fields.u64(),
  };
}

export interface EndRecords extends DirectoryPointer {
  countOnVolume: number;
  /** Where these records start in the last volume. */
  offset: number;
  comment: Uint8Array;
}

function encodeEnd64(end: EndRecords): Uint8Array {
  const lengthOfRest = END64_LENGTH - 12;
  const volumeCount = end.volume + 1;
  return new FieldWriter(END64_LENGTH + LOCATOR_LENGTH)
    .u32(END64_SIGNATURE)
    .u64(lengthOfRest)
    .u16(VERSION_ZIP64) // Made by.
    .u16(VERSION_ZIP64) // Needed.
    .u32(end.volume)
    .u32(end.directoryVolume)
    .u64(end.countOnVolume)
    .u64(end.count)
    .u64(end.directorySize)
    .u64(end.directoryOffset)
    .u32(LOCATOR_SIGNATURE)
    .u32(end.volume)
    .u64(end.offset)
    .u32(volumeCount).record;
}

/** The end record, after the Zip64 record and its locator when those are needed or forced. */
export function encodeEnd(end: EndRecords, forceZip64: boolean): Uint8Array {
  const overflows =
    Math.max(end.volume, end.count) >= MAX16 || Math.max(end.directorySize, end.directoryOffset) >= MAX32;
  const zip64 = forceZip64 || overflows ? encodeEnd64(end) : EMPTY;
  return new FieldWriter(zip64.length + END_LENGTH + end.comment.length)
    .bytes(zip64)
    .u32(END_SIGNATURE)
    .u16(Math.min(end.volume, MAX16))
    .u16(Math.min(end.directoryVolume, MAX16))
    .u16(Math.min(end.countOnVolume, MAX16))
    .u16(Math.min(end.count, MAX16))
    .u32(Math.min(end.directorySize, MAX32))
    .u32(Math.min(end.directoryOffset, MAX32))
    .u16(end.comment.length)
    .bytes(end.comment).record;
}
