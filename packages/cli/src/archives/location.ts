// What an <archive> argument can stand for.
import { type Stats, statSync } from 'node:fs';
import { ZipError } from '@zipwright/core';
import { hasScheme } from '../arguments/values.js';
import { explain } from '../explain.js';
import { Failure, UsageError } from '../failure.js';

/** How entries' names become paths. On Windows, what it forbids is replaced, as 7-Zip does. */
export const PATH_RULES = {
  absoluteNames: 'strip',
  windowsNames: process.platform === 'win32' ? 'replace' : 'error',
} as const;

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

export function isObject(location: string): boolean {
  return /^s3:\/\//i.test(location);
}

/** A URL is never taken for a local path, which would make or look for a folder such as `gs:`. */
export function checkIsPath(path: string, wayOut: string): void {
  if (hasScheme(path)) throw new UsageError(`${labelOf(path)} is a URL that cannot be used here`, wayOut);
}

const OTHER_FORMATS: readonly [tool: string, ending: RegExp][] = [
  ['tar', /\.(tar(\.\w{1,4})?|tgz|tbz2?|txz|tzst)$/i],
  ['7z', /\.7z$/i],
  ['rar', /\.rar$/i],
  ['gzip', /\.gz$/i],
  ['bzip2', /\.bz2$/i],
  ['xz', /\.xz$/i],
  ['zstd', /\.zst$/i],
];

/** For a name that promises another format than ZIP: its ending, and the tool for it. */
export function otherFormat(name: string): { ending: string; tool: string } | undefined {
  for (const [tool, pattern] of OTHER_FORMATS) {
    const ending = /\.zip$/i.test(name) ? undefined : pattern.exec(name)?.[0];
    if (ending) return { ending, tool };
  }
}

/** `undefined` for any failure, which opening the path then reports properly. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return;
  }
}

/** Standard input, a named pipe, or a shell's `<(…)`. */
export function isPipe(location: string): boolean {
  return location === '-' || location === '/dev/stdin' || !!statOf(location)?.isFIFO();
}

/** For messages. A URL loses its credentials and its query, which may hold a token. */
export function labelOf(location: string): string {
  if (location === '-') return 'standard input';
  return hasScheme(location) && !isObject(location)
    ? location.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/s, '')
    : location;
}

function volumeOfSet(label: string, first: string): Failure {
  return new Failure(`${label} seems to be one volume of a set`, `Name the whole set, as ${first}.`);
}

/** Puts the archive's name on a failure to open it, unless it is there. */
export async function withArchiveName<T>(location: string, open: () => Promise<T>): Promise<T> {
  try {
    return await open();
  } catch (error) {
    if (!(error instanceof ZipError)) throw error;
    const label = labelOf(location);
    const { message, wayOut } = explain(error);
    const set = /^(.*)\.(?:z\d{2,}|(\d{3,}))$/i.exec(label);
    if (set && set[2] !== '001' && ['TRUNCATED', 'NOT_A_ZIP', 'BAD_DIRECTORY'].includes(error.code)) {
      throw volumeOfSet(label, set[2] ? `${set[1]}.001` : `${set[1]}.zip`);
    }
    const other = error.code === 'NOT_A_ZIP' && otherFormat(label);
    if (other)
      throw new Failure(
        `${label}: ${message}`,
        `Zipwright reads only ZIP. Open a ${other.ending} file with ${other.tool}.`,
      );
    const isNamed =
      ['NOT_FOUND', 'IO_ERROR', 'UNSUPPORTED_FILE'].includes(error.code) || /^(https?|s3):/.test(message);
    throw new Failure(isNamed ? message : `${label}: ${message}`, wayOut);
  }
}
