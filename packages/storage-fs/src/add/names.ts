import { isAbsolute, normalize, parse, relative, resolve, sep } from 'node:path';
import { normalizeName, ZipError } from '@zipwright/core';
import { checkOptions, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { builtin } from '../builtins.js';
import { asPath } from '../disk/paths.js';
import { NAMING_SHAPES, type NamingOptions } from './options.js';

export function joinNames(folder: string, name: string): string {
  return folder && name ? `${folder}/${name}` : folder || name;
}

/** The part of a name below a folder, without a last slash, or `undefined` if it lies elsewhere. */
export function below(folder: string, name: string): string | undefined {
  const bare = name.endsWith('/') ? name.slice(0, -1) : name;
  if (!folder) return bare;
  if (bare === folder) return '';
  return bare.startsWith(`${folder}/`) ? bare.slice(folder.length + 1) : undefined;
}

/** A name as the key of a map. V8 hashes a very long string by its length alone, so such keys would pile up. */
export function keyOf(name: string): string {
  return name.length < 16_000
    ? name
    : `\0${builtin('node:crypto').createHash('sha256').update(name).digest('hex')}`;
}

/** The path with `/` separators, and without its root or leading `..` segments. */
export function givenName(path: string): string {
  const normal = normalize(path);
  const segments = normal.slice(parse(normal).root.length).split(sep);
  return segments.filter((segment) => segment && segment !== '.' && segment !== '..').join('/');
}

function optionName(name: string): string {
  return /^\.?\/*$/.test(name) ? '' : normalizeName(name).replace(/\/$/, '');
}

/** The name of the added path itself, before `flatten` and `namePrefix`. It is empty for a folder's contents. */
export function topName(path: string, { cwd, root, name }: NamingOptions): string {
  if (typeof name === 'string') return optionName(name);
  if (!root) return givenName(path);
  const base = asPath(cwd ?? '.', 'cwd');
  const below = relative(resolve(base, asPath(root, 'root')), resolve(base, path));
  if (isAbsolute(below) || below.split(sep)[0] === '..') throw new RangeError(`${path} is not in ${root}.`);
  return givenName(below);
}

/** Gives a function that applies `flatten` and `namePrefix`. */
export function namer(options: NamingOptions): (name: string) => string {
  const prefix = optionName(options.namePrefix ?? '');
  return (name) => joinNames(prefix, options.flatten ? name.slice(name.lastIndexOf('/') + 1) : name);
}

/** What would turn a name into another on its way into the archive: a backslash, or the colon of a drive. */
const MISLEADING = /\\|(?<=^[a-z]):(?=\/|$)/gi;

export function isMisleading(name: string): boolean {
  return (name.includes('\\') || name[1] === ':') && name.search(MISLEADING) >= 0;
}

function percent(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
}

export function escapeMisleading(name: string): string {
  return name.replace(MISLEADING, percent);
}

/** Spells a name that is not UTF-8. Its encoding is unknown, so every byte past ASCII is kept as a number. */
export function escapeBytes(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\xff]/g, percent);
}

export function whyOdd(name: string): string {
  return isMisleading(name) ? 'would mean another path in an archive' : 'is not valid UTF-8';
}

export function oddName(name: string): ZipError {
  const remedy = { kind: 'oddNames', advice: "Set oddNames to 'store' or 'skip' to go on." };
  return new ZipError('UNSAFE_NAME', `The file name ${whyOdd(name)}`, { entry: name, remedy });
}

/**
 * The name that {@link addPath} gives to a path, or the empty string for a folder whose contents go to
 * the archive's root. It does not look at the disk, so the name ends in `/` only if the path does.
 */
export function pathToName(path: string | URL, options: NamingOptions = {}): string {
  warnOfUnknownOptions(checkOptions(options, NAMING_SHAPES));
  const given = asPath(path, 'path');
  const name = namer(options)(topName(given, options));
  if (isMisleading(name)) throw oddName(name);
  return name && (given.endsWith('/') || given.endsWith(sep)) ? `${name}/` : name;
}
