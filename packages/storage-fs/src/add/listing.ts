import { isUtf8 } from 'node:buffer';
import { promises, readdirSync, type Stats } from 'node:fs';

/** Something in a folder. */
export interface Child {
  readonly name: string;
  /** The name's bytes, when they are not valid UTF-8 and `name` therefore leads nowhere. */
  readonly bytes?: Buffer;
}

/** A folder whose own size is past this holds thousands of names, and listing it would hold up the event loop. */
const LARGE_FOLDER = 64 * 1024;

/** What a folder holds, in an order that depends on neither the file system nor the locale. */
export async function listFolder(path: string, stats: Stats): Promise<Child[]> {
  const names = stats.size > LARGE_FOLDER ? await promises.readdir(path) : readdirSync(path);
  const children = names.some((name) => name.includes('\ufffd'))
    ? readdirSync(path, 'buffer').map((raw) => ({ name: `${raw}`, bytes: isUtf8(raw) ? undefined : raw }))
    : names.map((name) => ({ name }));
  return children.sort((a, b) => (a.name < b.name ? -1 : 1));
}
