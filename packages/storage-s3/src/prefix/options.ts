// What zipping a prefix and unzipping into one have in common.
import { globMatcher } from '@zipwright/core';
import type { Shape } from '@zipwright/core/plugin';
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
  ignoreCase: 'boolean',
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

/** Gives a test of whether the globs let something through that goes by any of these names. */
export function chooser({ include, exclude, ignoreCase }: ChoosingOptions): (...names: string[]) => boolean {
  const [included, excluded] = [include, exclude].map((given) => {
    const globs = [given ?? []].flat();
    if (globs.some((glob) => typeof glob !== 'string'))
      throw new TypeError('include and exclude must be globs');
    const anchored = globs.map((glob) => (/\/[^/]/.test(glob) ? glob : `**/${glob}`));
    return globs.length > 0 ? globMatcher(anchored, { ignoreCase, groups: true }) : undefined;
  });
  return (...names) => (!included || names.some(included)) && !(excluded && names.some(excluded));
}
