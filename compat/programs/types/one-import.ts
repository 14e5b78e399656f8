// What a user of the `zipwright` package writes. Its argument is an empty folder.
import { createReadStream, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import {
  createZip,
  editZip,
  extractAll,
  openZip,
  unzipBytes,
  unzipFile,
  unzipFileSync,
  ZipError,
  type ZipReader,
  type ZipStreamReader,
  zipFolder,
  zipFolderSync,
} from 'zipwright';

async function main(): Promise<void> {
  process.chdir(process.argv[2]);
  const password = 'secret';
  mkdirSync('in');
  writeFileSync('in/a.txt', 'Hello '.repeat(100));
  await zipFolder('in', 'a.zip');

  const editor = await editZip('a.zip', { password });
  for (const method of ['bzip2', 'zstd']) await editor.add(method, 'Again '.repeat(100), { method });
  await editor.commit();
  await editor.close();

  const handle = await open('a.zip');
  const reader: ZipReader = await openZip(handle);
  console.log([...reader.entries()].map((entry) => entry.methodName).join(' '));
  console.log(await reader.text('zstd').catch((error) => error instanceof ZipError && error.code));
  await reader.close();
  await handle.close();

  const piped: ZipStreamReader = await openZip(createReadStream('a.zip'), { password });
  console.log(
    (await extractAll(piped, 'piped')).bytes,
    (await unzipFile('a.zip', 'out', { password })).bytes,
  );

  const writer = await createZip();
  await writer.add('b.txt', readFileSync('out/bzip2'));
  await writer.close();
  zipFolderSync('out', 'sync.zip');
  console.log(unzipFileSync('sync.zip', 'sync').files);
  console.log(Object.keys(await unzipBytes(writer.storage.bytes())).join(' '));
}

void main();
