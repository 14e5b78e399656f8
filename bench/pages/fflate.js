import { unzipSync } from 'fflate';

export async function read(archive) {
  return Object.entries(unzipSync(new Uint8Array(await archive.arrayBuffer())));
}
