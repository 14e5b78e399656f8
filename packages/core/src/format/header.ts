import { EMPTY } from '../base/bytes.js';

/** The fields of a central header (APPNOTE 4.3.12), with Zip64 values folded in. A local header has a subset. */
export interface Header {
  versionMadeBy: number;
  versionNeeded: number;
  flags: number;
  /** As stored: 99 for AES. */
  method: number;
  /** The DOS date in the high half, the DOS time in the low half. */
  dosTime: number;
  crc32: number;
  compressedSize: number;
  size: number;
  volume: number;
  internalAttributes: number;
  externalAttributes: number;
  offset: number;
  name: Uint8Array;
  extra: Uint8Array;
  comment: Uint8Array;
}

export function blankHeader(): Header {
  return {
    versionMadeBy: 0,
    versionNeeded: 0,
    flags: 0,
    method: 0,
    dosTime: 0,
    crc32: 0,
    compressedSize: 0,
    size: 0,
    volume: 0,
    internalAttributes: 0,
    externalAttributes: 0,
    offset: 0,
    name: EMPTY,
    extra: EMPTY,
    comment: EMPTY,
  };
}

/** A volume, from 0, and an offset in it. */
export type RecordAddress = Pick<Header, 'volume' | 'offset'>;
