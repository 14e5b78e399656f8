import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from '../../../../test/support/scratch.js';

/** Contents by name. A name that ends in `/` is a folder, and a text that starts with `-> ` is a symlink. */
export type Tree = Record<string, string | Uint8Array>;

export function plant(tree: Tree, root: string = scratch()): string {
  for (const [name, content] of Object.entries(tree)) {
    const path = join(root, name);
    mkdirSync(name.endsWith('/') ? path : dirname(path), { recursive: true });
    if (typeof content === 'string' && content.startsWith('-> ')) symlinkSync(content.slice(3), path);
    else if (!name.endsWith('/')) writeFileSync(path, content);
  }
  return root;
}

/** The reverse of {@link plant}. It lists only the folders that are empty. */
export function survey(root: string, prefix = ''): Record<string, string> {
  const tree: Record<string, string> = {};
  const names = existsSync(root) ? readdirSync(root) : [];
  if (prefix && names.length === 0) tree[prefix] = '';
  for (const name of names) {
    const path = join(root, name);
    const stats = lstatSync(path);
    if (stats.isDirectory()) Object.assign(tree, survey(path, `${prefix}${name}/`));
    else tree[prefix + name] = stats.isFile() ? readFileSync(path, 'latin1') : `-> ${readlinkSync(path)}`;
  }
  return tree;
}

export function modeOf(...path: string[]): number {
  return lstatSync(join(...path)).mode & 0o7777;
}

/** The descriptors that this process has open on anything inside a folder. Only Linux tells. */
export function openInside(folder: string): string[] {
  const table = '/proc/self/fd';
  return (existsSync(table) ? readdirSync(table) : [])
    .flatMap((fd) =>
      lstatSync(join(table, fd), { throwIfNoEntry: false }) ? readlinkSync(join(table, fd)) : [],
    )
    .filter((path) => path.startsWith(folder));
}
