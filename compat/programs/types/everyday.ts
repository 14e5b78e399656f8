// Compiled as CommonJS and as an ES module, by each version of TypeScript, and then run.
import { deflate } from '@zipwright/codec-deflate';
import { deflate as webDeflate } from '@zipwright/codec-deflate/web';
import { type ZipEntry, ZipError, ZipReader, zipStream } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { memory, unzipBytes, zipBytes } from '@zipwright/storage-memory';

async function main(): Promise<void> {
  const secret = { ciphers: [aes()], password: 'secret' };
  const archive = await zipBytes({ 'a.txt': 'Hello '.repeat(100) }, { codecs: [deflate()], ...secret });
  const reader = await ZipReader.open(memory(new Blob([archive])), { codecs: [webDeflate()], ...secret });
  const [entry]: ZipEntry[] = [...reader.entries()];
  const bytes = await reader.bytes(entry);
  const download = new Response(zipStream((writer) => writer.add('copy.txt', bytes)));
  const files = await unzipBytes(await download.arrayBuffer());
  const code = await reader.text('none').catch((error) => error instanceof ZipError && error.code);
  console.log(entry.methodName, files['copy.txt'].byteLength, code);
  await reader.close();

  // @ts-expect-error The types are real, and have not decayed to `any`.
  entry.name satisfies number;
}

void main();
