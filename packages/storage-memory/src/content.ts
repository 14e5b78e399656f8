import { type Source, type SyncSource, ZipError } from '@zipwright/core';
import { blobSource } from '@zipwright/core/plugin';

/** Stored bytes. A commit replaces the object and never writes into it, so it is its own snapshot. */
export type StoredBytes = Uint8Array | Blob;

// Going by identity also notices a change that the caller makes to a map of volumes.
const versions = new WeakMap<StoredBytes, string>();
let lastVersion = 0;

export function versionOf(content: StoredBytes): string {
  if (!versions.has(content)) versions.set(content, `${++lastVersion}`);
  return versions.get(content) as string;
}

function present(content: StoredBytes | undefined, name: string): StoredBytes {
  if (!content) throw new ZipError('NOT_FOUND', `There is no ${name} in this memory storage.`);
  return content;
}

export function openContentSync(stored: StoredBytes | undefined, name: string): SyncSource {
  const content = present(stored, name);
  if ('size' in content) {
    throw new ZipError(
      'UNSUPPORTED_OPERATION',
      'The archive is a Blob, so this cannot be done synchronously; use the asynchronous API',
    );
  }
  return {
    size: content.length,
    version: versionOf(content),
    read: (offset, length) => content.subarray(offset, offset + length),
    close() {},
  };
}

/** What browsers, and Node, call the failure to read a `File` whose file has changed. */
const STALE = /^(?:Abort|NotFound|NotReadable)Error$/;

function openBlob(blob: Blob): Source {
  const source = blobSource(blob);
  const explain = (cause: Error): never => {
    throw STALE.test(cause.name)
      ? new ZipError('SOURCE_CHANGED', 'The file has changed, or cannot be read', { cause })
      : cause;
  };
  return {
    ...source,
    version: versionOf(blob),
    read: (offset, length) => source.read(offset, length).catch(explain),
  };
}

export function openContent(stored: StoredBytes | undefined, name: string): Source {
  const content = present(stored, name);
  if ('size' in content) return openBlob(content);
  const { size, version, read } = openContentSync(content, name);
  return { size, version, read: async (offset, length) => read(offset, length), async close() {} };
}
