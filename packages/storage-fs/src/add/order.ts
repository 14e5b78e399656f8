// Which of the listed files come first, so that a book, a jar or an Office file stays one.

import type { EntryFormat } from '@zipwright/core';
import { BARE, isMediaType, leadingFirst } from '@zipwright/core/plugin';
import { fs } from '../disk/fs.js';
import type { AddPathOptions } from './options.js';
import type { Found } from './walk.js';

/** The file that says what kind of document the tree is, if there is one. */
export function findMimetype(found: readonly Found[], { mimetypeFirst }: AddPathOptions): Found | undefined {
  const file = mimetypeFirst === false ? undefined : found.find(({ name }) => name === 'mimetype');
  if (file?.type !== 'file' || file.size > 256) return undefined;
  // Unasked, the sorted order gives way only in a tree that has the other parts of a document too.
  if (!mimetypeFirst && !found.some(({ name }) => /^(META-INF\/|content\.xml$)/.test(name))) return undefined;
  try {
    return isMediaType(fs.readFileSync(file.rawPath ?? file.path, 'latin1')) ? file : undefined;
  } catch {
    // Adding the file reports why it cannot be read.
    return undefined;
  }
}

/** A password covers that file too, unless the caller has asked for its form in so many words. */
export function mimetypeFormat({ mimetypeFirst }: AddPathOptions): EntryFormat {
  return mimetypeFirst ? { ...BARE, encryption: false } : BARE;
}

/** Puts the entries in the order in which they are added, and names the one that must be bare. */
export function arrange(
  found: readonly Found[],
  options: AddPathOptions,
): { ordered: readonly Found[]; bare?: Found } {
  const bare = findMimetype(found, options);
  return { ordered: leadingFirst(found, bare), bare };
}
