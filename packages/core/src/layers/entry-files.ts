// Turns a file that stands for one entry into that entry's bytes in the merged archive.

import type { AnySource } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR } from '../format/constants.js';
import { parseLocal } from '../format/local-header.js';
import type { Snapshot } from '../reader/snapshot.js';
import { changedDraft } from '../writer/draft/changes.js';
import { type Draft, newDraft } from '../writer/draft/draft.js';
import { centralRecord, descriptorOf, localHeader, localZip64 } from '../writer/draft/headers.js';
import type { EntryFile } from './layers.js';
import type { Splice } from './splice.js';

/** Puts a local header before the data, and gives the central record. */
function appendEntry(splice: Splice, draft: Draft, source: AnySource, start: number): Uint8Array {
  const { header } = draft;
  const zip64 = localZip64(draft, true);
  Object.assign(header, { volume: 0, offset: splice.size });
  splice.append(localHeader(draft, zip64, true));
  splice.append(source, start, start + header.compressedSize);
  if (header.flags & FLAG_DESCRIPTOR) splice.append(descriptorOf(draft, zip64));
  return centralRecord(draft);
}

export function appendLoose(splice: Splice, file: EntryFile, source: AnySource, crc32: number): Uint8Array {
  const draft = newDraft(file.name, 'file', { mtime: file.mtime, mode: file.mode }, undefined);
  Object.assign(draft.header, { crc32, size: source.size, compressedSize: source.size });
  return appendEntry(splice, draft, source, 0);
}

/** The file's own name counts, whatever the entry inside is called. Tools add folders, so those are ignored. */
export async function appendZipped(
  splice: Splice,
  { name }: EntryFile,
  snapshot: Snapshot,
  { charset }: Settings,
): Promise<Uint8Array> {
  const entries = Array.from({ length: snapshot.directory.count }, (_, index) => snapshot.entry(index));
  const files = entries.filter(({ type }) => type !== 'directory');
  if (files.length !== 1) {
    const details = { expected: 1, actual: files.length };
    throw new ZipError('UNSUPPORTED_FILE', `It must hold one file, and holds ${files.length}`, details);
  }
  const { head, dataStart } = await runSteps(snapshot.locate(files[0], false));
  const draft = changedDraft(files[0], parseLocal(head).extra, { name }, charset);
  return appendEntry(splice, draft, snapshot.source, dataStart);
}
