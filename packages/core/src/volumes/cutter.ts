import { countBelow } from '../directory/directory.js';
import { ZipError } from '../errors.js';
import { DESCRIPTOR_SIGNATURE, UNSPLIT_SIGNATURE } from '../format/constants.js';
import { encodeSignature } from '../format/fields.js';
import type { RecordAddress } from '../format/header.js';
import type { SplitTransaction } from '../writer/output/output.js';

/** Where a set's volumes go, one after the other. */
export interface VolumeSink {
  /** Ends the volume before, if any, and starts this one. Gives its capacity. */
  start(volume: number, needed: number): Promise<number>;
  write(bytes: Uint8Array): Promise<void>;
  patch?(volume: number, offset: number, bytes: Uint8Array): Promise<void>;
  commit(count: number): Promise<void>;
  abort(): Promise<void>;
}

export function checkVolumeSize(size: number): void {
  if (!(size >= 1 && Math.floor(size) === size))
    throw new RangeError('A volume size must be a positive integer');
}

/**
 * Cuts what is written into volumes. A `standard` set starts with a marker and keeps records whole
 * (APPNOTE 8.5); a binary one is cut wherever a volume is full.
 */
export function cutter(sink: VolumeSink, standard: boolean): SplitTransaction {
  const markerLength = standard ? 4 : 0;
  /** Where each volume starts in the bytes written, marker included. */
  const starts: number[] = [];
  let written = 0;
  let room = 0;

  const write = async (bytes: Uint8Array): Promise<void> => {
    for (let at = 0; at < bytes.length; ) {
      await makeRoom(1);
      const part = bytes.subarray(at, at + Math.min(room, bytes.length));
      await sink.write(part);
      at += part.length;
      written += part.length;
      room -= part.length;
    }
  };

  const makeRoom = async (length: number): Promise<void> => {
    if (length <= room) return;
    const first = starts.length === 0;
    const needed = length + (first ? markerLength : 0);
    room = await sink.start(starts.length, needed);
    starts.push(written);
    if (room < needed) {
      const message = `A volume of ${room} bytes cannot hold a header of up to ${needed}`;
      throw new ZipError('UNSUPPORTED_OPERATION', message, { expected: needed, actual: room });
    }
    if (first && standard) await write(encodeSignature(DESCRIPTOR_SIGNATURE));
  };

  const place = async (length: number): Promise<RecordAddress> => {
    await makeRoom(length);
    return { volume: starts.length - 1, offset: written - starts[starts.length - 1] };
  };

  const patch = async (position: number, bytes: Uint8Array): Promise<void> => {
    for (let at = 0; at < bytes.length; ) {
      const start = position + markerLength + at;
      const volume = countBelow(starts, start + 1) - 1;
      const part = bytes.subarray(at, at + (starts[volume + 1] ?? written) - start);
      await sink.patch?.(volume, start - starts[volume], part);
      at += part.length;
    }
  };

  return {
    write,
    place: standard ? place : undefined,
    volume: () => Math.max(starts.length - 1, 0),
    patch: sink.patch && patch,
    abort: () => sink.abort(),
    async commit() {
      if (standard && starts.length === 1) await sink.patch?.(0, 0, encodeSignature(UNSPLIT_SIGNATURE));
      await sink.commit(starts.length);
    },
  };
}
