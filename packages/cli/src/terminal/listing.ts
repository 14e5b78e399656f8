// The forms in which entries are shown.
import type { EntryType, Limits, ZipEntry } from '@zipwright/core';
import { checkLimit } from '@zipwright/core/plugin';
import { type Colour, paint } from './colour.js';
import { escapeText } from './escape.js';
import { cut } from './layout.js';
import { countEntries, twoDigits } from './quantities.js';

export type Entries = Iterable<ZipEntry> | AsyncIterable<ZipEntry>;

/** An element of `list --json`. */
export function entryRecord(entry: ZipEntry): Record<string, unknown> {
  return {
    name: entry.name,
    type: entry.type,
    size: entry.size,
    compressedSize: entry.compressedSize,
    crc32: entry.crc32,
    method: entry.methodName,
    mtime: entry.mtime.toISOString(),
    mode: entry.mode,
    encryption: entry.encryption ?? null,
    comment: entry.comment,
  };
}

export function permissions({ type, mode }: ZipEntry): string {
  let text = type === 'directory' ? 'd' : type === 'symlink' ? 'l' : '-';
  for (let bit = 0; bit < 9; bit++) text += mode & (0o400 >> bit) ? 'rwx'[bit % 3] : '-';
  return text;
}

export function localTime(time: Date): string {
  const date = `${time.getFullYear()}-${twoDigits(time.getMonth() + 1)}-${twoDigits(time.getDate())}`;
  return `${date} ${twoDigits(time.getHours())}:${twoDigits(time.getMinutes())}`;
}

/** A `*` marks encryption. */
export function methodLabel({ methodName, encryption }: ZipEntry): string {
  return methodName + (encryption ? '*' : '');
}

export const NAME_COLOURS: Partial<Record<EntryType, Colour>> = { directory: 'blue', symlink: 'cyan' };

/** The widths are fixed, so that no row waits for a later one. */
function row(
  mode: string,
  size: number | string,
  packed: number | string,
  method: string,
  time: string,
  name: string,
): string {
  const sizes = `${`${size}`.padStart(11)} ${`${packed}`.padStart(11)}`;
  return `${mode.padEnd(10)} ${sizes}  ${method.padEnd(10)} ${time.padEnd(16)}  ${name}`;
}

/** `bare` leaves out the heading and the totals. */
export async function* tableLines(entries: Entries, bare: boolean): AsyncGenerator<string> {
  let count = 0;
  let size = 0;
  let packed = 0;
  for await (const entry of entries) {
    if (count++ === 0 && !bare) yield row('Mode', 'Size', 'Compressed', 'Method', 'Modified', 'Name');
    size += entry.size;
    packed += entry.compressedSize;
    yield row(
      permissions(entry),
      entry.size,
      entry.compressedSize,
      methodLabel(entry),
      localTime(entry.mtime),
      escapeText(entry.name),
    );
  }
  if (count && !bare) yield row('', size, packed, '', '', countEntries(count));
}

type Folder = Map<string, Folder | undefined>;

/** Folders that are only implied by the names inside them show too. */
export async function* treeLines(entries: Entries, limits: Limits, width: number): AsyncGenerator<string> {
  const root: Folder = new Map();
  for await (const { name } of entries) {
    let folder = root;
    const segments = name.split(/(?<=\/)/);
    // The output grows with the square of the depth.
    checkLimit(limits, 'pathDepth', segments.length, name);
    for (const segment of segments) {
      const inner = folder.get(segment) ?? (segment.endsWith('/') ? new Map() : undefined);
      folder.set(segment, inner);
      folder = inner ?? folder;
    }
  }
  // A stack, since a name can be deeper than the call stack.
  const open = [{ indent: '', children: root.entries(), left: root.size }];
  for (let level = open.at(-1); level; level = open.at(-1)) {
    const { value } = level.children.next();
    if (!value) {
      open.pop();
      continue;
    }
    const [name, folder] = value;
    const [branch, below] = open.length === 1 ? ['', ''] : --level.left ? ['├── ', '│   '] : ['└── ', '    '];
    const start = level.indent + branch;
    // A tree that is deeper than the terminal is wide is left to the terminal.
    const pieces = cut(escapeText(name), width - start.length < 8 ? Infinity : width - start.length);
    const painted = pieces.map((piece) => paint('stdout', folder && NAME_COLOURS.directory, piece));
    yield start + painted.join(`\n${level.indent}${below}`);
    if (folder) open.push({ indent: level.indent + below, children: folder.entries(), left: folder.size });
  }
}
