import StreamZip from 'node-stream-zip';

export async function extract(archive, folder) {
  const zip = new StreamZip.async({ file: archive });
  await zip.extract(null, folder);
  await zip.close();
}

export async function lookUp(archive, name) {
  const zip = new StreamZip.async({ file: archive });
  const bytes = await zip.entryData(name);
  await zip.close();
  return bytes;
}
