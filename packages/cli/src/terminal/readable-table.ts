// The table that `list` shows on a terminal. Scripts get the one in listing.ts.
import type { ZipEntry } from '@zipwright/core';
import { paint } from './colour.js';
import { escapeText } from './escape.js';
import { cut, wrap } from './layout.js';
import { type Entries, localTime, methodLabel, NAME_COLOURS, permissions } from './listing.js';
import { formatRatio, formatSize } from './quantities.js';
import { countIn, describeTotals } from './totals.js';

interface Column {
  readonly heading: string;
  readonly width: number;
  readonly isNumber?: boolean;
  /** The columns go in this order as the terminal gets narrower. */
  readonly dropped: number;
  cell(entry: ZipEntry): string;
}

function unlessFolder(cell: Column['cell']): Column['cell'] {
  return (entry) => (entry.type === 'directory' ? '' : cell(entry));
}

const COLUMNS: readonly Column[] = [
  { heading: 'Mode', width: 10, dropped: 1, cell: permissions },
  {
    heading: 'Size',
    width: 10,
    isNumber: true,
    dropped: 5,
    cell: unlessFolder(({ size }) => formatSize(size)),
  },
  {
    heading: 'Ratio',
    width: 5,
    isNumber: true,
    dropped: 4,
    cell: unlessFolder(({ compressedSize, size }) => formatRatio(compressedSize, size)),
  },
  { heading: 'Method', width: 8, dropped: 2, cell: unlessFolder(methodLabel) },
  { heading: 'Modified', width: 16, dropped: 3, cell: ({ mtime }) => localTime(mtime) },
];

const GAP = '  ';

function spanOf(columns: readonly Column[]): number {
  return columns.reduce((sum, { width }) => sum + width + GAP.length, 0);
}

/** Names get two fifths of the line at the least. */
function fitting(width: number): readonly Column[] {
  let columns = COLUMNS;
  for (let step = 1; spanOf(columns) > width * 0.6; step++)
    columns = columns.filter(({ dropped }) => dropped > step);
  return columns;
}

/** `bare` leaves out the heading and the totals. A name that does not fit continues under its start. */
export async function* readableLines(entries: Entries, bare: boolean, width: number): AsyncGenerator<string> {
  const columns = fitting(width);
  const span = spanOf(columns);
  const row = (cell: (column: Column) => string): string =>
    columns
      .map((column) => cell(column)[column.isNumber ? 'padStart' : 'padEnd'](column.width) + GAP)
      .join('');
  const totals = { count: 0, size: 0, compressedSize: 0 };
  for await (const entry of entries) {
    if (totals.count === 0 && !bare) yield paint('stdout', 'bold', `${row(({ heading }) => heading)}Name`);
    countIn(totals, entry);
    const start = row(({ cell }) => cell(entry));
    yield start +
      cut(escapeText(entry.name), width - start.length)
        .map((piece) => paint('stdout', NAME_COLOURS[entry.type], piece))
        .join('\n'.padEnd(span + 1));
  }
  if (!bare) yield* wrap(describeTotals(totals), width).map((line) => paint('stdout', 'bold', line));
}
