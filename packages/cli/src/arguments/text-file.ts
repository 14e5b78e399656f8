// Lists and password files, as editors and shells on any system save them.
import { createReadStream } from 'node:fs';
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Charset } from '@zipwright/core';
import { systemCause } from '../explain.js';
import { Failure } from '../failure.js';
import { loadCharset } from '../plugins/charset.js';
import type { Session } from '../session.js';

/** The content of a file that a flag names, where `-` is standard input. */
export async function readFlagFile(flag: string, path: string, signal: AbortSignal): Promise<Buffer> {
  try {
    return await buffer(addAbortSignal(signal, path === '-' ? process.stdin : createReadStream(path)));
  } catch (error) {
    throw new Failure(`Cannot read ${flag} ${path}: ${systemCause(error)}`);
  }
}

/** UTF-16 shows by its byte-order mark or, without one, by how its line ends are spelled. */
function unicodeForm(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe') return 'utf-16le';
  if (mark === 'feff') return 'utf-16be';
  const end = bytes.indexOf('\n');
  if (end < 0 || bytes.length % 2 || bytes[end ^ 1] !== 0) return 'utf-8';
  return end % 2 ? 'utf-16be' : 'utf-16le';
}

function decode(bytes: Buffer, charset: Charset | string | undefined): string | undefined {
  try {
    return new TextDecoder(unicodeForm(bytes), { fatal: true }).decode(bytes);
  } catch {
    return (typeof charset === 'string' ? new TextDecoder(charset) : charset)?.decode(bytes);
  }
}

/** Reads UTF-8 or UTF-16, and else the code page of --encoding. It never guesses one. */
export async function readText({ flags, signal }: Session, flag: string, path: string): Promise<string> {
  const text = decode(await readFlagFile(flag, path, signal), await loadCharset(flags.encoding));
  // Joining files leaves byte-order marks inside, and DOS ends a file with Ctrl-Z.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: see above
  if (text !== undefined) return text.replace(/^\ufeff+/gm, '').replace(/\x1a$/, '');
  throw new Failure(
    `${flag} ${path} is neither UTF-8 nor UTF-16`,
    'Save it as UTF-8, or name its code page with --encoding.',
  );
}

/** The lines that are not blank. */
export function linesOf(text: string): string[] {
  return text.split(/[\r\n]+/).filter((line) => line.trim());
}
