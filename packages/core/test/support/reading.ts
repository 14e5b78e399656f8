import {
  type AddOptions,
  type ReaderOptions,
  type ValidateOptions,
  validate,
  type WriterOptions,
  ZipReader,
  ZipStreamReader,
  type ZipView,
  ZipWriter,
} from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { inChunks } from '../../../../test/support/data.js';
import { plugins } from './plugins.js';
import type { Bytes } from './raw-zip.js';

/** An archive from our own writer. */
export async function written(
  entries: [string, Bytes, AddOptions?][],
  options: WriterOptions = {},
): Promise<Uint8Array> {
  const store = memory();
  const writer = await ZipWriter.create(store, { ...plugins, ...options });
  for (const [name, content, entryOptions] of entries) await writer.add(name, content, entryOptions);
  await writer.close();
  return new Uint8Array(store.bytes());
}

export function open(bytes: Uint8Array, options: ReaderOptions = {}): Promise<ZipReader> {
  return ZipReader.open(memory(bytes), { ...plugins, ...options });
}

export function openStream(
  bytes: Uint8Array,
  options: ReaderOptions = {},
  chunk = 65536,
): Promise<ZipStreamReader> {
  return ZipStreamReader.open(inChunks(bytes, chunk), { ...plugins, ...options });
}

/** Each entry's content, as Latin-1 text, by name. */
export async function contents(
  opening: ZipView | ZipStreamReader | Promise<ZipView | ZipStreamReader>,
): Promise<Record<string, string>> {
  const reader = await opening;
  const all: Record<string, string> = {};
  for await (const entry of reader.entries()) all[entry.name] = latin1(await reader.bytes(entry));
  return all;
}

export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('latin1');
}

/** For each entry, `ok` or the code of its error. */
export async function verdicts(
  archive: ZipView | Promise<ZipView>,
  options?: ValidateOptions,
): Promise<string[]> {
  const codes: string[] = [];
  for await (const { error } of validate(await archive, options)) codes.push(error?.code ?? 'ok');
  return codes;
}

/** An `onWarning` option, and the codes that it has been given. */
export function warnings(): { codes: string[]; onWarning: ReaderOptions['onWarning'] } {
  const codes: string[] = [];
  return { codes, onWarning: ({ code }) => void codes.push(code) };
}
