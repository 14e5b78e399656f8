import { resolve } from 'node:path';
import type { Session } from '../session.js';
import { linesOf, readText } from './text-file.js';
import { exists } from './wildcards.js';

/** The line itself, then what it may stand for: typed lists have stray spaces, and Windows adds quotes. */
function spellings(line: string): string[] {
  const bare = line.trim().replace(/^"(.*)"$/, '$1');
  const slashed = bare.replaceAll('\\', '/');
  return [line, bare, slashed, slashed.normalize('NFC'), slashed.normalize('NFD')];
}

/** The paths of --files-from: one a line, or exact ones between NULs, as `find -print0` writes them. */
export async function readFileList(session: Session, path: string): Promise<string[]> {
  const text = await readText(session, '--files-from', path);
  if (text.includes('\0')) return text.split('\0').filter((name) => name && name !== '\n');
  const base = session.flags.directory ?? '.';
  return linesOf(text).map((line) => spellings(line).find((name) => exists(resolve(base, name))) ?? line);
}
