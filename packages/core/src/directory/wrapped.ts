// macOS Archive Utility before 10.15 writes past 4 GiB without Zip64: offsets and sizes simply wrap.
import type { AnySource } from '../base/source.js';
import type { Steps } from '../base/steps.js';
import { ZipError } from '../errors.js';
import { FIELD_OLD_UNIX, FLAG_DESCRIPTOR, LOCAL_SIGNATURE } from '../format/constants.js';
import { findField } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import type { Directory } from './directory.js';
import { hasSignature } from './find-end.js';

const WRAP = 2 ** 32;

/** Restores the high bits of positions and sizes. Such entries lie in directory order, without gaps. */
export function* unwrap(directory: Directory, source: AnySource): Steps<void> {
  const { positions, dataEnd, count } = directory;
  for (let index = 0; index < count; index++) {
    const { compressedSize } = directory.header(index);
    const least = positions[index] + compressedSize;
    let next = dataEnd;
    if (index + 1 < count) {
      next = positions[index + 1] + Math.ceil((least - positions[index + 1]) / WRAP) * WRAP;
      while (next < dataEnd && !(yield* hasSignature(source, next, LOCAL_SIGNATURE))) next += WRAP;
      if (next >= dataEnd) throw new ZipError('BAD_DIRECTORY', 'An offset past 4 GiB cannot be rebuilt');
      positions[index + 1] = next;
    }
    const lost = Math.floor((next - least) / WRAP) * WRAP;
    if (lost > 0) directory.unwrapped.set(index, compressedSize + lost);
  }
}

/** Whether that tool wrote the entry and its data could inflate (at most 1032:1) to 4 GiB more than declared. */
export function sizeMayWrap(header: Header): boolean {
  return (
    header.compressedSize * 1032 > header.size + WRAP &&
    header.versionMadeBy === 0x0315 &&
    header.flags === FLAG_DESCRIPTOR &&
    !!findField(header.extra, FIELD_OLD_UNIX)
  );
}
