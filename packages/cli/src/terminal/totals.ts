import type { ZipEntry } from '@zipwright/core';
import { countEntries, formatRatio, formatSize } from './quantities.js';

export interface Totals {
  count: number;
  size: number;
  /** Absent where a pipe does not tell. */
  compressedSize?: number;
}

export function countIn(totals: Required<Totals>, { size, compressedSize }: ZipEntry): void {
  totals.count++;
  totals.size += size;
  totals.compressedSize += compressedSize;
}

export function totalsOf(entries: Iterable<ZipEntry | undefined>): Required<Totals> {
  const totals = { count: 0, size: 0, compressedSize: 0 };
  for (const entry of entries) if (entry) countIn(totals, entry);
  return totals;
}

/** As in "1.2 MiB (340.0 KiB compressed, 28%)". */
export function describeSizes({ size, compressedSize }: Totals): string {
  if (compressedSize === undefined || size === 0) return formatSize(size);
  return `${formatSize(size)} (${formatSize(compressedSize)} compressed, ${formatRatio(compressedSize, size)})`;
}

export function describeTotals(totals: Totals): string {
  return `${countEntries(totals.count)}, ${describeSizes(totals)}`;
}
