// zip.js advises concurrent calls, which it spreads over its workers.
import { BlobReader, BlobWriter, ZipReader, ZipWriter } from '@zip.js/zip.js';

export async function zip(files) {
  const writer = new ZipWriter(new BlobWriter());
  await Promise.all(files.map(([name, blob]) => writer.add(name, new BlobReader(blob))));
  return writer.close();
}

export async function unzip(archive) {
  const entries = (await new ZipReader(new BlobReader(archive)).getEntries()).filter(
    (entry) => !entry.directory,
  );
  return Promise.all(entries.map(async (entry) => [entry.filename, await entry.getData(new BlobWriter())]));
}
