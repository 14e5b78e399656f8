import type { Steps } from '../base/steps.js';
import { ZipEntry } from '../entry/entry.js';
import { descriptorLength, type Located } from '../entry/locate.js';
import { ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR, FLAG_MASKED, MAX32, METHOD_STORE } from '../format/constants.js';
import { isWellFormed } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import { parseLocal } from '../format/local-header.js';
import { compareHeaders, fingerprint, reportMismatch } from '../forward/fingerprint.js';

/** The local header, with what it leaves to a descriptor or hides under a mask taken from the central one. */
export function completeLocal(local: Header, central: Header): Header {
  const { crc32, size, compressedSize, name, extra, flags, dosTime } = central;
  return {
    ...local,
    ...(local.flags & FLAG_DESCRIPTOR && { crc32, size, compressedSize }),
    ...(local.flags & FLAG_MASKED && { crc32, size, name, extra, flags, dosTime }),
  };
}

function* hasDescriptor(located: Located, entry: ZipEntry, local: Header): Steps<boolean> {
  if ((yield* descriptorLength(located, entry, local)) !== undefined) return true;
  // macOS lets the sizes wrap here as it does in the directory.
  const { header, index, settings, size, compressedSize } = entry;
  if (compressedSize <= MAX32 || entry.zip64) return false;
  const wrapped = { ...header, size: size >>> 0, compressedSize: compressedSize >>> 0 };
  return (yield* descriptorLength(located, new ZipEntry(wrapped, index, settings), local)) !== undefined;
}

/** Checks an entry's local header and data descriptor against its central record. */
export function* checkHeaders(located: Located, entry: ZipEntry): Steps {
  const { header, settings, name, size, compressedSize } = entry;
  const { checks, charset, warn } = settings;
  const stated = parseLocal(located.head);
  const local = completeLocal(stated, header);
  compareHeaders(fingerprint(local, charset), fingerprint(header, charset), settings, name);
  if (stated.flags & FLAG_DESCRIPTOR && !(yield* hasDescriptor(located, entry, stated))) {
    const message = 'The data descriptor is missing, or differs from the central directory';
    reportMismatch(settings, checks.descriptors, message, name);
  }
  if (
    entry.type !== 'directory' &&
    entry.method === METHOD_STORE &&
    !entry.encryption &&
    size !== compressedSize &&
    checks.size !== false
  ) {
    const details = { entry: name, expected: size, actual: compressedSize };
    throw new ZipError('SIZE_MISMATCH', 'The entry is stored, but its two sizes differ', details);
  }
  // A size that is given in spite of a descriptor should at least be the right one.
  const stale = (early: number, final: number): boolean => early !== 0 && early !== MAX32 && early !== final;
  const harmless =
    ((local.flags ^ header.flags) & ~FLAG_MASKED && 'flags') ||
    (local.dosTime !== header.dosTime && 'time') ||
    (stale(stated.size, local.size) && 'size') ||
    (stale(stated.compressedSize, local.compressedSize) && 'compressed size');
  if (harmless) warn('HEADER_DIFFERENCE', `The local header has other values for ${harmless}`, name);
  if (!isWellFormed(stated.extra))
    warn('BAD_EXTRA_FIELD', 'The local extra data is padded or overruns', name);
}
