import { crc32, deflateRawSync } from 'node:zlib';
import { deflate } from '@zipwright/codec-deflate';
import { type ReadingOptions, ZipReader, ZipStreamReader } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { inChunks } from '../../../../test/support/data.js';

/** An entry that no check of the writer has seen. Text that starts with `-> ` makes a symlink. */
export type Forged = [
  name: string,
  content?: string | Uint8Array,
  fields?: {
    mode?: number;
    crc?: number;
    size?: number;
    host?: number;
    deflated?: boolean;
    isFolder?: boolean;
    /** A name that only the central header has, in a Unicode path field. */
    unicodeName?: string;
    extra?: number[];
  },
];

function pack(widths: string, values: number[]): Buffer {
  const fields = values.map((value, index) => {
    const field = Buffer.alloc(Number(widths[index]));
    field.writeUIntLE(value, 0, field.length);
    return field;
  });
  return Buffer.concat(fields);
}

function unicodePath(standIn: string, name: string): number[] {
  const bytes = Buffer.from(name);
  return [...pack('2214', [0x7075, 5 + bytes.length, 1, crc32(standIn)]), ...bytes];
}

export function forge(entries: Forged[]): Uint8Array {
  const locals: Buffer[] = [];
  const centrals: Buffer[] = [];
  let offset = 0;
  for (const [text, given = '', fields = {}] of entries) {
    const isLink = typeof given === 'string' && given.startsWith('-> ');
    const content = Buffer.from(isLink ? given.slice(3) : given);
    const type = isLink ? 0o120000 : text.endsWith('/') || fields.isFolder ? 0o40000 : 0o100000;
    const {
      mode = 0o755,
      crc = crc32(content),
      size = content.length,
      host = 3,
      deflated,
      extra = fields.unicodeName ? unicodePath(text, fields.unicodeName) : [],
    } = fields;
    const name = Buffer.from(text);
    const data = deflated ? deflateRawSync(content) : content;
    const shared = pack('22244442', [
      20,
      fields.unicodeName ? 0 : 0x800,
      deflated ? 8 : 0,
      0x50210000,
      crc,
      data.length,
      size,
      name.length,
    ]);
    const local = Buffer.concat([pack('4', [0x04034b50]), shared, pack('2', [0]), name, data]);
    const rest = pack('222244', [extra.length, 0, 0, 0, (type | mode) * 0x10000, offset]);
    centrals.push(
      Buffer.concat([pack('411', [0x02014b50, 20, host]), shared, rest, name, Buffer.from(extra)]),
    );
    locals.push(local);
    offset += local.length;
  }
  const directory = Buffer.concat(centrals);
  const end = pack('4422442', [0x06054b50, 0, entries.length, entries.length, directory.length, offset, 0]);
  return Buffer.concat([...locals, directory, end]);
}

export function openSeekable(bytes: Uint8Array, options?: ReadingOptions): Promise<ZipReader> {
  return ZipReader.open(memory(bytes), { codecs: [deflate()], ...options });
}

export function openForward(bytes: Uint8Array, options?: ReadingOptions): Promise<ZipStreamReader> {
  return ZipStreamReader.open(inChunks(bytes, 65536), { codecs: [deflate()], ...options });
}

export const READERS = [
  { kind: 'a reader', open: openSeekable },
  { kind: 'a stream', open: openForward },
];
