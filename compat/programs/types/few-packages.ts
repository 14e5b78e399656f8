// A user's program, compiled and run against the installed tarballs.
import { deflate } from '@zipwright/codec-deflate';
import { ZipEditor, type ZipEntry, ZipReader, ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';

const codecs = [deflate()];
const store = memory();

const writer = await ZipWriter.create(store, { codecs });
await writer.add('hello.txt', 'Hello '.repeat(100));
await writer.close();

const editor = await ZipEditor.open(store, { codecs });
await editor.rename('hello.txt', 'greeting.txt');
await editor.commit();
await editor.close();

const reader = await ZipReader.open(store, { codecs });
const [entry]: ZipEntry[] = [...reader.entries()];
const text: string = await new Response(reader.stream(entry)).text();
console.log(entry.name, entry.methodName, text.length);
await reader.close();

// @ts-expect-error The types are real, and have not decayed to `any`.
export const wrong: number = entry.name;
