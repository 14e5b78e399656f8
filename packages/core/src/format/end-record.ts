// The records that close an archive (APPNOTE 4.3.14 to 4.3.16).
import { EMPTY, pack, u16, u32, u64 } from '../base/bytes.js';
import {
  END_LENGTH,
  END_SIGNATURE,
  END64_LENGTH,
  END64_SIGNATURE,
  LOCATOR_SIGNATURE,
  MAX16,
  MAX32,
} from './constants.js';

/** Where the central directory is. */
export interface DirectoryPointer {
  /** The number of the last volume. */
  volume: number;
  directoryVolume: number;
  count: number;
  directorySize: number;
  directoryOffset: number;
}

export function endLength(bytes: Uint8Array, at: number): number {
  return END_LENGTH + u16(bytes, at + 20);
}

export function parseEnd(bytes: Uint8Array, at: number): DirectoryPointer {
  return {
    volume: u16(bytes, at + 4),
    directoryVolume: u16(bytes, at + 6),
    count: u16(bytes, at + 10),
    directorySize: u32(bytes, at + 12),
    directoryOffset: u32(bytes, at + 16),
  };
}

export function parseEnd64(bytes: Uint8Array): DirectoryPointer {
  return {
    volume: u32(bytes, 16),
    directoryVolume: u32(bytes, 20),
    count: u64(bytes, 32),
    directorySize: u64(bytes, 40),
    directoryOffset: u64(bytes, 48),
  };
}

export interface EndRecords extends DirectoryPointer {
  countOnVolume: number;
  /** Where these records start in the last volume. */
  offset: number;
  comment: Uint8Array;
}

/** The end record, after the Zip64 record and its locator when those are needed or forced. */
export function encodeEnd(end: EndRecords, forceZip64: boolean): Uint8Array {
  const values = [
    end.volume,
    end.directoryVolume,
    end.countOnVolume,
    end.count,
    end.directorySize,
    end.directoryOffset,
  ];
  const most = (index: number): number => (index < 4 ? MAX16 : MAX32);
  const zip64 =
    forceZip64 || values.some((value, index) => value >= most(index))
      ? pack('48224488884484', [
          ...[END64_SIGNATURE, END64_LENGTH - 12, 45, 45, ...values],
          ...[LOCATOR_SIGNATURE, end.volume, end.offset, end.volume + 1],
        ])
      : EMPTY;
  const narrow = values.map((value, index) => Math.min(value, most(index)));
  return pack('', [], zip64, pack('42222442', [END_SIGNATURE, ...narrow, end.comment.length], end.comment));
}
