// A page that uses the `zipwright` package, and hands tasks to a worker.
import { createZip, editZip, openZip, unzipBytes, zipBlob } from 'zipwright';

globalThis.ask = (request) =>
  new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.onerror = (event) => reject(new Error(event.message));
    worker.onmessage = ({ data }) => (data instanceof Error ? reject(data) : resolve(data));
    worker.postMessage(request);
  });

/** Takes a text from an archive on the server, and passes it through a file in OPFS and through a Blob. */
globalThis.passAround = async (url, name) => {
  const options = { password: 'secret' };
  const remote = await openZip(url);
  const handle = await (await navigator.storage.getDirectory()).getFileHandle('a.zip', { create: true });
  const writer = await createZip(handle, options);
  await writer.add('old.txt', remote.stream(name));
  await writer.close();

  const editor = await editZip(handle, options);
  await editor.rename('old.txt', 'new.txt');
  await editor.commit();
  const blob = await zipBlob({ 'last.txt': await editor.bytes('new.txt') });
  return new TextDecoder().decode((await unzipBytes(blob))['last.txt']);
};
