// What zipping a prefix and unzipping into one have in common.
import { GLOBS, type Shape } from '@zipwright/core/plugin';
import { type BucketOptions, placeFrom } from '../options.js';
import type { ObjectAddress } from '../place.js';

/** The objects of a bucket whose keys start with `prefix`, seen as a folder. */
export interface S3Prefix extends BucketOptions {
  /** A `/` is added to it if it has none at its end. Default: the whole bucket. */
  readonly prefix?: string;
}

/** Chooses by globs. One without a slash matches at any depth, and one that matches a folder matches all in it. */
export interface ChoosingOptions {
  /** Takes only what matches one of these globs. */
  readonly include?: string | readonly string[];
  /** Leaves out what matches one of these globs, even if it is included. */
  readonly exclude?: string | readonly string[];
  /** Makes names and globs match in either case. */
  readonly ignoreCase?: boolean;
}

export const SHARED_SHAPES: Record<string, Shape> = {
  include: GLOBS,
  exclude: GLOBS,
  ignoreCase: 'boolean',
  onWarning: 'function',
  onError: 'function',
  onProgress: 'function',
  signal: 'signal',
};

/** How many objects travel at once, unless the caller says. */
export const OBJECTS_AT_ONCE = 32;

/** Checks the options, and gives a place whose key is the prefix. */
export function folderFrom(options: S3Prefix): ObjectAddress {
  const { prefix = '' } = options ?? {};
  if (typeof prefix !== 'string') throw new TypeError('prefix must be the start of a key');
  const place = placeFrom({ ...options, key: '/', versionId: undefined });
  return { ...place, key: prefix.replace(/[^/]$/, '$&/') };
}
