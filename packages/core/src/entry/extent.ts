import { readExact } from '../base/source.js';
import { FLAG_DESCRIPTOR, FLAG_MASKED } from '../format/constants.js';
import { MAX_DESCRIPTOR_LENGTH, matchDescriptor } from '../format/descriptor.js';
import type { Header } from '../format/header.js';
import type { ZipEntry } from './entry.js';
import { inHead, type Located } from './locate.js';

/** The length of the descriptor after an entry's data: 0 if it needs none, `undefined` if it lacks a right one. */
export async function descriptorLength(
  located: Located,
  entry: ZipEntry,
  local: Header,
): Promise<number | undefined> {
  if (!(local.flags & FLAG_DESCRIPTOR)) return 0;
  const { source, dataEnd, boundary } = located;
  const end = Math.min(dataEnd + MAX_DESCRIPTOR_LENGTH, boundary);
  const bytes = inHead(located, dataEnd, end) ?? (await readExact(source, dataEnd, end - dataEnd));
  const masked =
    local.flags & FLAG_MASKED ? matchDescriptor(bytes, { ...entry.header, crc32: 0, size: 0 }) : 0;
  return masked || matchDescriptor(bytes, entry.header) || undefined;
}
