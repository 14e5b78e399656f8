import { createWriteStream, openAsBlob } from 'node:fs';
import { open } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { BlobReader, Reader, Uint8ArrayWriter, ZipReader, ZipWriter } from '@zip.js/zip.js';
import { filesOf, sink } from './files.js';

class FileReader extends Reader {
  constructor(path) {
    super();
    this.path = path;
  }

  async init() {
    super.init();
    this.handle = await open(this.path);
    this.size = (await this.handle.stat()).size;
  }

  async readUint8Array(offset, length) {
    const bytes = new Uint8Array(length);
    const { bytesRead } = await this.handle.read(bytes, 0, length, offset);
    return bytes.subarray(0, bytesRead);
  }
}

/** zip.js advises concurrent calls. A few at a time keep the cores busy without opening every file. */
async function inParallel(items, task) {
  const queue = items.values();
  const work = async () => {
    for (const item of queue) await task(item);
  };
  await Promise.all(Array.from({ length: 8 }, work));
}

export async function create(archive, path) {
  const writer = new ZipWriter(Writable.toWeb(createWriteStream(archive)));
  await inParallel(filesOf(path), async (name) => writer.add(name, new BlobReader(await openAsBlob(name))));
  await writer.close();
}

export async function extract(archive, folder) {
  const source = new FileReader(archive);
  const files = (await new ZipReader(source).getEntries()).filter((entry) => !entry.directory);
  await inParallel(files, (entry) => entry.getData(Writable.toWeb(sink(folder, entry.filename))));
  await source.handle.close();
}

export async function lookUp(archive, name) {
  for await (const entry of new ZipReader(new FileReader(archive)).getEntriesGenerator()) {
    if (entry.filename === name) return entry.getData(new Uint8ArrayWriter());
  }
}
