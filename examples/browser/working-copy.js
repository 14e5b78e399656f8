// Copies live in the origin private file system. Each page holds a lock on its own, so that a copy
// without a lock is known to be left over from a page that has closed.
const folder = async () =>
  (await navigator.storage.getDirectory()).getDirectoryHandle('working-copies', { create: true });

/** @type {(name: string) => Promise<() => void>} */
const lock = (name) =>
  new Promise((held) => {
    navigator.locks.request(name, () => new Promise((release) => held(() => release(undefined))));
  });

/**
 * Copies a file to disk as a stream.
 * @param {Blob} file
 * @param {(progress: { bytes: number, totalBytes: number }) => void} onProgress
 */
export async function workingCopy(file, onProgress) {
  const name = crypto.randomUUID();
  const unlock = await lock(name);
  const copies = await folder();
  const handle = await copies.getFileHandle(name, { create: true });
  const remove = () => copies.removeEntry(name).finally(unlock);

  let bytes = 0;
  const counting = new TransformStream({
    transform(chunk, controller) {
      bytes += chunk.length;
      onProgress({ bytes, totalBytes: file.size });
      controller.enqueue(chunk);
    },
  });
  try {
    await file
      .stream()
      .pipeThrough(counting)
      .pipeTo(await handle.createWritable());
  } catch (error) {
    await remove();
    throw error;
  }
  return { handle, remove };
}

export async function removeLeftCopies() {
  const copies = await folder();
  for await (const name of copies.keys()) {
    await navigator.locks.request(name, { ifAvailable: true }, (free) => free && copies.removeEntry(name));
  }
}
