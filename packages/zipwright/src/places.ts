// Kinds of argument are told apart by shape, since a value may come from another realm or another copy of core.
import type { NodeWritable, Storage, StreamInput } from '@zipwright/core';
import type { BrowserFileHandle } from '@zipwright/storage-browser';
import type { HttpOptions } from '@zipwright/storage-http';
import { memory } from '@zipwright/storage-memory';
import type { Platform } from './platform.js';

/** A whole archive in memory, or a `Blob` or `File` that stands for one. */
export type ArchiveData = Uint8Array | ArrayBuffer | Blob;

/** The part of a `FileHandle` from `node:fs/promises` by which it is recognised. */
export interface NodeFileHandle {
  /** Its file descriptor. */
  readonly fd: number;
  /** Reads the whole file. */
  readFile(): Promise<unknown>;
}

/**
 * Where an archive is kept. On Node a string is a path, unless it starts with a scheme such as `https://`.
 * In a browser it is a URL, which may be relative to the page.
 */
export type ArchivePlace = string | URL | NodeFileHandle | BrowserFileHandle | Storage;

export const has = (value: unknown, member: PropertyKey): boolean => member in Object(value);

export const isAddress = (value: unknown): value is string | URL =>
  typeof value === 'string' || has(value, 'href');

export const isData = (value: unknown): value is ArchiveData =>
  has(value, 'byteLength') || (has(value, 'size') && has(value, 'slice'));

export const isReadable = (value: unknown): value is StreamInput =>
  has(value, 'getReader') || has(value, Symbol.asyncIterator);

export const isWritable = (value: unknown): value is WritableStream<Uint8Array> | NodeWritable =>
  has(value, 'getWriter') || (has(value, 'write') && has(value, 'end'));

/** The storage for an argument that is no stream. `usage` is the message for one that is none of its kinds. */
export function storageOf(platform: Platform, place: unknown, usage: string, forUrls?: HttpOptions): Storage {
  if (isData(place)) return memory(place);

  const located = platform.locate(place, forUrls);
  if (located) return located;
  // A Node stream over a file has an `open` too.
  if (has(place, 'open') && !has(place, 'pipe')) return place as Storage;
  throw new TypeError(usage);
}
