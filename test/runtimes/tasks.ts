// What the checks ask another runtime to do. It uses nothing but the packages and the web's standard globals.
import { bzip2 } from '@zipwright/codec-bzip2';
import { deflate } from '@zipwright/codec-deflate';
import { deflate as webDeflate } from '@zipwright/codec-deflate/web';
import { lzma } from '@zipwright/codec-lzma';
import { zstd } from '@zipwright/codec-zstd';
import {
  type ArchiveOptions,
  crc32,
  type EditorOptions,
  ZipEditor,
  ZipError,
  ZipReader,
  ZipStreamReader,
  zipStream,
} from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { digests } from '@zipwright/signing';
import { http } from '@zipwright/storage-http';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { type TestFunction, testCodec, testStorage } from '@zipwright/testkit';

export type Files = Record<string, string>;

const SETUPS = {
  deflate: { codecs: [deflate()] },
  'web deflate': { codecs: [webDeflate()] },
  bzip2: { codecs: [bzip2()] },
  aes: { codecs: [deflate()], ciphers: [aes()], password: 'secret' },
  lzma: { codecs: [lzma()] },
  zstd: { codecs: [zstd()] },
  digests: { extensions: [digests()] },
} satisfies Record<string, ArchiveOptions>;

export type Setup = keyof typeof SETUPS;

const blobOf = (archive: number[]): Blob => new Blob([new Uint8Array(archive)]);

export const tasks = {
  async write(setup: Setup, files: Files): Promise<number[]> {
    return [...(await zipBytes(files, SETUPS[setup]))];
  },

  async read(setup: Setup, archive: number[]): Promise<Files> {
    const reader = await ZipReader.open(memory(blobOf(archive)), SETUPS[setup]);
    const files: Files = {};
    for (const entry of reader.entries()) files[entry.name] = await reader.text(entry);
    await reader.close();
    return files;
  },

  /** Writes blobs to a web stream, and reads them from it as they come. */
  async pipe(files: Files): Promise<Files> {
    const stream = zipStream(async (writer) => {
      for (const [name, text] of Object.entries(files)) await writer.add(name, new Blob([text]).stream());
    }, SETUPS.deflate);
    const reader = await ZipStreamReader.open(stream, SETUPS.deflate);
    const found: Files = {};
    for await (const entry of reader.entries())
      found[entry.name] = await new Response(reader.stream(entry)).text();
    return found;
  },

  async edit(strategy: EditorOptions['strategy'], archive: number[]): Promise<number[]> {
    const store = memory(blobOf(archive));
    const editor = await ZipEditor.open(store, { ...SETUPS.deflate, strategy });
    await editor.add('added.txt', new Blob(['Added']));
    await editor.rename('long.txt', 'renamed.txt');
    await editor.remove('void.txt');
    await editor.commit();
    await editor.close();
    return [...store.bytes()];
  },

  async fetchEntry(url: string, name: string): Promise<string> {
    const reader = await ZipReader.open(http(url), SETUPS.deflate);
    return reader.text(name).finally(() => reader.close());
  },

  /** Deflates an entry that is large enough for workers. It gives the CRC-32s of the data and of the content. */
  async deflateLarge(): Promise<{ compressed: number; written: number; read: number }> {
    const lines = Array.from(
      { length: 20_000 },
      (_, line) => `Line ${(line * line) % 9973} of a long text.\n`,
    );
    const content = new TextEncoder().encode(lines.join('').repeat(40));
    const reader = await ZipReader.open(memory(await zipBytes({ content }, SETUPS.deflate)), SETUPS.deflate);
    return {
      compressed: crc32(await reader.bytes('content', { raw: true })),
      written: crc32(content),
      read: crc32(await reader.bytes('content')),
    };
  },

  /** Runs the testkit's suites, and gives the number of tests that passed. */
  async conform(): Promise<number> {
    const declared: (() => Promise<void>)[] = [];
    const test: TestFunction = (_name, run) => declared.push(run);
    testStorage(test, (bytes) => memory(bytes));
    testCodec(test, bzip2());
    for (const run of declared) await run();
    return declared.length;
  },
};

/** Does a task. Requests and answers are JSON, which every runtime can be handed. */
export async function answer(request: string): Promise<string> {
  const [name, ...args]: [keyof typeof tasks, ...unknown[]] = JSON.parse(request);
  try {
    return JSON.stringify(await Reflect.apply(tasks[name], tasks, args));
  } catch (error) {
    // Only a message is sure to reach the caller.
    throw error instanceof ZipError ? new Error(`${error.code}: ${error.message}`, { cause: error }) : error;
  }
}
