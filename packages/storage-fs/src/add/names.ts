import { isAbsolute, normalize, parse, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { normalizeName, ZipError } from '@zipwright/core';
import type { NamingOptions } from './options.js';

export function asPath(location: string | URL): string {
  const path = location instanceof URL ? fileURLToPath(location) : location;
  if (typeof path !== 'string' || path === '') throw new TypeError('Expected a path or a file: URL.');
  return path;
}

export function joinNames(folder: string, name: string): string {
  return folder && name ? `${folder}/${name}` : folder || name;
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
export function topName(path: string, { cwd = '.', root, name }: NamingOptions): string {
  if (name !== undefined) return optionName(name);
  if (root === undefined) return givenName(path);
  const below = relative(resolve(asPath(cwd), asPath(root)), resolve(asPath(cwd), path));
  if (isAbsolute(below) || below.split(sep)[0] === '..') throw new RangeError(`${path} is not in ${root}.`);
  return givenName(below);
}

/** Gives a function that applies `flatten` and `namePrefix`. */
export function namer(options: NamingOptions): (name: string) => string {
  const prefix = optionName(options.namePrefix ?? '');
  return (name) => joinNames(prefix, options.flatten ? name.slice(name.lastIndexOf('/') + 1) : name);
}

/** Refuses a file name that would turn into another on its way into the archive. */
export function checkStorable(name: string): void {
  if (/\\|^[a-z]:(\/|$)/i.test(name)) {
    const message = 'In an archive, this name would mean another path. Rename the file or exclude it.';
    throw new ZipError('UNSAFE_NAME', message, { entry: name });
  }
}

/**
 * The name that {@link addPath} gives to a path, or the empty string for a folder whose contents go to
 * the archive's root. It does not look at the disk, so the name ends in `/` only if the path does.
 */
export function pathToName(path: string | URL, options: NamingOptions = {}): string {
  const given = asPath(path);
  const name = namer(options)(topName(given, options));
  checkStorable(name);
  return name && (given.endsWith('/') || given.endsWith(sep)) ? `${name}/` : name;
}
