import type { Chunks } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { encodeCentral } from '../format/central-header.js';
import { FLAG_DESCRIPTOR, LOCAL_LENGTH, MAX32 } from '../format/constants.js';
import { encodeDescriptor, MAX_DESCRIPTOR_LENGTH } from '../format/descriptor.js';
import { encodeFields } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import { encodeLocal, type LocalZip64 } from '../format/local-header.js';
import type { ListingLayout } from '../plugins/extension.js';
import type { Draft } from './draft.js';
import { maskHeader } from './masking.js';
import type { Output } from './output.js';

/** An entry's data as it goes into the archive. */
export interface Body {
  readonly data: Uint8Array | Chunks;
  /**
   * Whether the draft's header has its final CRC and sizes. If not, it has them once `data` has ended,
   * and until then `size` is the input's length, or `Infinity` when that is unknown.
   */
  readonly known: boolean;
}

/** Below this, no method can push the compressed size past 4 GiB. */
const SURELY_NARROW = 0xd0000000;

function isWide({ size, compressedSize }: Header): boolean {
  return size >= MAX32 || compressedSize >= MAX32;
}

export function localZip64({ header, forceZip64 }: Draft, known: boolean): LocalZip64 {
  if (forceZip64 || (header.size < Infinity && isWide(header))) return 'present';
  return known || header.flags & FLAG_DESCRIPTOR || header.size < SURELY_NARROW ? 'absent' : 'reserved';
}

/** The local header. With a descriptor to come, APPNOTE wants zeros for CRC and sizes. */
export function localHeader(
  draft: Draft,
  zip64: LocalZip64,
  known: boolean,
  listing?: ListingLayout,
): Uint8Array {
  const open = !known || draft.header.flags & FLAG_DESCRIPTOR;
  const header = open ? { ...draft.header, crc32: 0, compressedSize: 0, size: 0 } : draft.header;
  const masked = listing && maskHeader(header, draft.local, listing);
  return encodeLocal(masked?.header ?? header, masked?.fields ?? draft.local, zip64, draft.align);
}

export function descriptorOf({ header }: Draft, zip64: LocalZip64): Uint8Array {
  return encodeDescriptor(header, zip64 === 'present' || isWide(header));
}

export function centralRecord({ header, central, forceZip64 }: Draft): Uint8Array {
  return encodeCentral({ ...header, extra: encodeFields(central) }, forceZip64);
}

export async function writeData(
  output: Output,
  data: Uint8Array | Chunks,
  signal: AbortSignal,
): Promise<void> {
  if (ArrayBuffer.isView(data)) return output.write(data);
  for await (const chunk of data) {
    await pace();
    signal.throwIfAborted();
    await output.write(chunk);
    await output.idle();
  }
}

/** An upper bound on the local header's length, which is needed before its offset and padding are known. */
function localRoom({ header, local, align }: Draft): number {
  const zip64AndMask = 20 + 32;
  const fields = local.reduce((sum, { data }) => sum + 4 + data.length, align > 1 ? align + 6 : 0);
  return LOCAL_LENGTH + header.name.length + fields + zip64AndMask;
}

/** Writes local header, data and descriptor, and gives the central record. */
export async function writeEntry(
  output: Output,
  draft: Draft,
  { data, known }: Body,
  signal: AbortSignal,
  listing?: ListingLayout,
): Promise<Uint8Array> {
  const { header } = draft;
  Object.assign(header, await output.place(localRoom(draft)));
  const position = output.position;
  let zip64 = localZip64(draft, known);
  if (zip64 === 'present') header.versionNeeded = Math.max(header.versionNeeded, 45);
  await output.write(localHeader(draft, zip64, known, listing));
  await writeData(output, data, signal);
  if (header.flags & FLAG_DESCRIPTOR) {
    await output.place(MAX_DESCRIPTOR_LENGTH);
    const { crc32, size } = listing ? { crc32: 0, size: 0 } : header;
    await output.write(descriptorOf({ ...draft, header: { ...header, crc32, size } }, zip64));
  } else if (!known) {
    if (zip64 === 'reserved' && isWide(header)) zip64 = 'present';
    await output.patch(position, localHeader(draft, zip64, true, listing));
  }
  return centralRecord(draft);
}
