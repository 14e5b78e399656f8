import { type Source, ZipError } from '@zipwright/core';

/** Stored bytes. A commit replaces the object and never writes into it, so it is its own snapshot. */
export type Content = Uint8Array | Blob;

// Going by identity also notices a change that the caller makes to a map of volumes.
const versions = new WeakMap<Content, string>();
let lastVersion = 0;

export function versionOf(content: Content): string {
  if (!versions.has(content)) versions.set(content, `${++lastVersion}`);
  return versions.get(content) as string;
}

export async function readRange(content: Content, offset: number, length: number): Promise<Uint8Array> {
  return 'size' in content
    ? new Uint8Array(await content.slice(offset, offset + length).arrayBuffer())
    : content.subarray(offset, offset + length);
}

export function openContent(content: Content | undefined, name: string): Source {
  if (!content) throw new ZipError('NOT_FOUND', `There is no ${name} in this memory storage.`);
  return {
    size: 'size' in content ? content.size : content.length,
    version: versionOf(content),
    read: (offset, length) => readRange(content, offset, length),
    async close() {},
  };
}
