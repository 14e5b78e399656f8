import { copies, toStream } from '../base/chunks.js';
import { readRange } from '../base/source.js';
import { iterateAsync, runSteps, type Steps } from '../base/steps.js';
import { findPrefix } from '../directory/prefix.js';
import { signingBlockLength } from '../directory/signing-block.js';
import { isVolumeSet } from '../directory/volumes.js';
import type { ZipEntry } from '../entry/entry.js';
import { findIndex } from '../entry/find-index.js';
import { descriptorLength } from '../entry/locate.js';
import { parseLocal } from '../format/local-header.js';
import type { OperationOptions } from '../progress.js';
import type { Snapshot } from './snapshot.js';
import type { ZipView } from './view.js';

/** The bytes of an archive that belong to no entry. */
export interface ArchiveLayout {
  /** The length of what comes before the archive, such as a self-extractor's stub. */
  readonly prefixSize: number;
  /** Bytes between the prefix and the directory that no entry uses. A rewrite or `compact` drops them. */
  readonly deadSpace: number;
  /** The length of an APK's signing block, if one lies before the directory. It is no dead space. */
  readonly signingBlockSize?: number;
}

function* extentOf(snapshot: Snapshot, entry: ZipEntry): Steps<number> {
  yield;
  const located = yield* snapshot.locate(entry, false);
  const descriptor = yield* descriptorLength(located, entry, parseLocal(located.head));
  const index = yield* findIndex(located, entry);
  return (index?.facts ? index.end : located.dataEnd + (descriptor ?? 0)) - located.start;
}

/** Measures prefix and dead space, which takes reading every local header. */
export async function measureLayout(
  archive: ZipView,
  { signal = archive.snapshot.settings.signal }: Pick<OperationOptions, 'signal'> = {},
): Promise<ArchiveLayout> {
  const { snapshot } = archive;
  const { source, directory } = snapshot;
  const prefixSize = await runSteps(findPrefix(source, directory), signal);
  // Volumes cannot be edited in place, and their positions need not be contiguous.
  if (isVolumeSet(source)) return { prefixSize, deadSpace: 0 };
  const signingBlockSize = await runSteps(signingBlockLength(source, directory), signal);
  let deadSpace =
    directory.dataEnd - signingBlockSize - (directory.dataFloor ? directory.dataStart : prefixSize);
  for (const entry of archive.entries()) {
    deadSpace -= await runSteps(extentOf(snapshot, entry), signal);
  }
  return { prefixSize, deadSpace: Math.max(deadSpace, 0), ...(signingBlockSize > 0 && { signingBlockSize }) };
}

/** What comes before the archive. To strip it, copy the entries to a writer; to keep it, pass this as `prefix`. */
export function readPrefix(archive: ZipView): ReadableStream<Uint8Array> {
  const { source, directory } = archive.snapshot;
  function* read(): Steps {
    const length = yield* findPrefix(source, directory);
    yield* copies(iterateAsync(readRange(source, 0, length)));
  }
  return toStream(iterateAsync(read(), archive.snapshot.settings.signal));
}
