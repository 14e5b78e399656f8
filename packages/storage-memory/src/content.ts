import { blobSource, type Source, ZipError } from '@zipwright/core';

/** Stored bytes. A commit replaces the object and never writes into it, so it is its own snapshot. */
export type Content = Uint8Array | Blob;

// Going by identity also notices a change that the caller makes to a map of volumes.
const versions = new WeakMap<Content, string>();
let lastVersion = 0;

export function versionOf(content: Content): string {
  if (!versions.has(content)) versions.set(content, `${++lastVersion}`);
  return versions.get(content) as string;
}

export function openContent(content: Content | undefined, name: string): Source {
  if (!content) throw new ZipError('NOT_FOUND', `There is no ${name} in this memory storage.`);
  const version = versionOf(content);
  if ('size' in content) return { ...blobSource(content), version };
  return {
    size: content.length,
    version,
    read: async (offset, length) => content.subarray(offset, offset + length),
    async close() {},
  };
}
