// EPUB, OpenDocument and their kin are recognised by a media type that lies at byte 38 of the archive.
import { readFileSync } from 'node:fs';
import type { EntryFormat } from '@zipwright/core';
import type { Found } from './walk.js';

const MEDIA_TYPE = /^(application|image)\/[\w.+-]+\s*$/;
const LONGEST = 256;

/** Leaves nothing between the name and the content. */
export const BARE: EntryFormat = {
  method: 'store',
  encryption: false,
  timestamps: 'dos',
  align: 1,
  zip64: 'auto',
  descriptor: 'auto',
};

/** The file that says what kind of document the tree is, if there is one. */
export function findMimetype(found: readonly Found[]): Found | undefined {
  const file = found.find(({ name }) => name === 'mimetype');
  if (file?.type !== 'file' || file.size > LONGEST) return undefined;
  try {
    return MEDIA_TYPE.test(readFileSync(file.rawPath ?? file.path, 'latin1')) ? file : undefined;
  } catch {
    // Adding the file reports why it cannot be read.
    return undefined;
  }
}
