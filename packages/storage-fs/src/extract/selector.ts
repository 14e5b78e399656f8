import { sep } from 'node:path';
import type { Limits, ZipEntry, ZipView } from '@zipwright/core';
import { checkLimit, entrySelector } from '@zipwright/core/plugin';
import { placer } from './names.js';
import type { ExtractOptions } from './options.js';
import { PathClaims } from './path-claims.js';

/** What all readers that have the directory offer, synchronous or not. */
export type Catalog = Pick<ZipView, 'entries' | 'entryAt' | 'find' | 'children' | 'limits' | 'info'>;

/** Decides which entries are extracted, and where. */
export interface Selector {
  /** The path that an entry asks for below the destination, or the empty string to leave it out. */
  select(entry: ZipEntry): string;
  /** If present, it has the last word on every such path. */
  readonly claims?: PathClaims;
  /** Tells what has matched nothing, once all entries have been seen. */
  finish?(): void;
}

const CUTS = {
  root: {
    code: 'NAME_CHANGED',
    text: 'The leading slash or drive is dropped from this name, and from any other that has one',
  },
  all: { code: 'SKIPPED', text: 'Skipped, as is any other file of whose name strip leaves nothing' },
} as const;

/** `directory` is absent for a stream. */
export function selectorFor(
  limits: Limits,
  directory: Catalog | undefined,
  options: ExtractOptions,
): Selector {
  const { has, finish } = entrySelector(options, directory);
  const told = new Set<string>();
  const place = placer(options, (what, entry) => {
    if (told.has(what)) return;
    told.add(what);
    const { code, text } = CUTS[what];
    options.onWarning?.({ code, message: `${entry}: ${text}`, entry });
  });
  function select(entry: ZipEntry): string {
    const relative = has(entry) ? place(entry.name) : '';
    // Each segment but the last takes two characters at least.
    if (relative.length > 2 * limits.pathDepth)
      checkLimit(limits, 'pathDepth', relative.split(sep).length, entry.name);
    return relative;
  }
  return { select, claims: PathClaims.for(options), finish };
}
