import { u32 } from '../base/bytes.js';
import type { Steps } from '../base/steps.js';
import { DESCRIPTOR_SIGNATURE, FLAG_DESCRIPTOR, LOCAL_LENGTH, LOCAL_SIGNATURE } from '../format/constants.js';
import { DESCRIPTOR_LENGTHS, parseDescriptor } from '../format/descriptor.js';
import { localLength, parseLocal } from '../format/local-header.js';
import type { Scanner } from './signature-scan.js';

/** Where the entry at `position` ends: `undefined` if none lies there, and `Infinity` if its descriptor is not found. */
export function* entryEnd(scanner: Scanner, position: number): Steps<number | undefined> {
  const fixed = yield* scanner.from(position, LOCAL_LENGTH);
  // Stubs hold the signature as a constant in their code; a real header has a small version number.
  if (fixed.length < LOCAL_LENGTH || u32(fixed, 0) !== LOCAL_SIGNATURE || fixed[4] > 63) return;
  const dataStart = position + localLength(fixed);
  if (dataStart > scanner.end) return;
  const header = parseLocal(yield* scanner.from(position, dataStart - position));
  if (!(header.flags & FLAG_DESCRIPTOR)) return dataStart + header.compressedSize;
  // A descriptor is known by its signature, or by the header that follows it.
  for (let at = dataStart - 1; at < scanner.end; ) {
    at = yield* scanner.find(at + 1, [LOCAL_SIGNATURE, DESCRIPTOR_SIGNATURE]);
    for (const length of DESCRIPTOR_LENGTHS) {
      const start = length % 8 === 0 ? at : at - length;
      if (start < dataStart || start + length > scanner.end) continue;
      const found = parseDescriptor(yield* scanner.from(start, length), 0, length);
      if (found?.compressedSize === start - dataStart) return start + length;
    }
  }
  return Infinity;
}
