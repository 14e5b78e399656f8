import { copyEntry, type ZipEntry, type ZipTarget, type ZipView } from '@zipwright/core';
import type { Session } from '../session.js';

export interface Copy {
  readonly source: ZipView;
  readonly entry: ZipEntry;
}

/** How many copies are under way at once, which bounds memory for a huge archive. */
const WINDOW = 256;

export async function copyAll(session: Session, target: ZipTarget, copies: Iterable<Copy>): Promise<void> {
  let batch: Promise<void>[] = [];
  for (const { source, entry } of copies) {
    session.detail(entry.name);
    if (batch.push(copyEntry(target, source, entry)) < WINDOW) continue;
    await Promise.all(batch);
    batch = [];
  }
  await Promise.all(batch);
}

/** Dropbox adds an entry for the root folder, which has no name to be copied under. */
export function isRootFolder({ name }: ZipEntry): boolean {
  return /^\.?\/+$/.test(name);
}
