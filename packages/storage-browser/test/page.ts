// Runs in a browser, over the origin private file system.
import { deflate } from '@zipwright/codec-deflate';
import { validate, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { browserFile } from '@zipwright/storage-browser';
import { memory } from '@zipwright/storage-memory';
import { testStorage } from '@zipwright/testkit';

const codecs = [deflate()];
// The same tests run in a page and then in a worker, which must not find the page's files.
const place = 'document' in globalThis ? 'page' : 'worker';
const root = async () => (await navigator.storage.getDirectory()).getDirectoryHandle(place, { create: true });
const handleOf = async (name) => (await root()).getFileHandle(name, { create: true });
const codeOf = (promise) => promise.then(() => 'ok').catch((error) => error.code ?? error.message);

async function put(handle, bytes) {
  const writable = await handle.createWritable();
  await writable.write(bytes);
  await writable.close();
}

/** Only Chromium can write through the handle of a removed file. Elsewhere the file is hidden until it is written. */
async function withoutFile(handle) {
  if (navigator.userAgent.includes('Chrome'))
    return (await root()).removeEntry(handle.name).then(() => handle);
  async function getFile() {
    const file = await handle.getFile();
    if (file.size === 0) throw new DOMException('Hidden', 'NotFoundError');
    return file;
  }
  return { name: handle.name, getFile, createWritable: (options) => handle.createWritable(options) };
}

const handles = new WeakMap();
const suite = new Map();
testStorage(
  (name, run) => suite.set(name, run),
  async (bytes) => {
    const handle = await handleOf(crypto.randomUUID());
    if (bytes) await put(handle, bytes);
    const storage = browserFile(bytes ? handle : await withoutFile(handle));
    handles.set(storage, handle);
    return storage;
  },
  { replace: (storage, bytes) => put(handles.get(storage), bytes) },
);

async function write(name, files, options?) {
  const writer = await ZipWriter.create(browserFile(await handleOf(name)), { codecs, ...options });
  for (const [entry, input] of Object.entries(files)) await writer.add(entry, input);
  await writer.close();
}

const edit = async (name, options?) =>
  ZipEditor.open(browserFile(await handleOf(name)), { codecs, ...options });

/** Fresh megabytes, each filled with its own number. */
function* megabytes(count) {
  for (let index = 0; index < count; index++) yield new Uint8Array(1 << 20).fill(index);
}

export const jobs = {
  conform: (name) => suite.get(name)(),

  /** Sends a file to the test, which checks it with outside tools. */
  async upload(name) {
    await fetch('/upload', { method: 'POST', body: await (await handleOf(name)).getFile() });
  },

  async editEmptyFile(name) {
    const editor = await edit(name);
    await editor.add('a.txt', 'A');
    await editor.commit();
    await editor.close();
  },

  async writeTwice(name) {
    const attempt = () => codeOf(write(name, { 'a.txt': 'A' }, { replace: false }));
    return [await attempt(), await attempt()];
  },

  async race(name, strategy) {
    await write(name, { old: 'old' });
    const editors = await Promise.all(['a', 'b'].map(() => edit(name, { strategy })));
    for (const [index, editor] of editors.entries()) await editor.add(`new${index}`, 'new');
    const codes = await Promise.all(editors.map((editor) => codeOf(editor.commit())));
    const loser = editors[codes.indexOf('CONFLICT')];
    await loser.refresh();
    await loser.commit();
    return codes.sort();
  },

  async openRemoved(name) {
    const handle = await handleOf(name);
    await (await root()).removeEntry(name);
    return codeOf(ZipReader.open(browserFile(handle)));
  },

  async readStale(name, change, asFile) {
    await write(name, { first: 'First', second: megabytes(2) }, { level: 0 });
    const handle = await handleOf(name);
    const reader = await ZipReader.open(asFile ? memory(await handle.getFile()) : browserFile(handle));
    const size = { grown: 3, shrunk: 1, rewritten: 2 }[change];
    if (size) await write(name, { first: 'Other', second: megabytes(size) }, { level: 0 });
    else await (await root()).removeEntry(name);
    return codeOf(reader.text('first'));
  },

  /** Stops in the middle of a write, and never ends it. */
  async startReplacing(name) {
    await write(name, { old: 'old' });
    const writer = await ZipWriter.create(browserFile(await handleOf(name)));
    await writer.add('new', megabytes(8));
  },

  async overfill(name) {
    await write(name, { old: 'old' });
    return write(name, { big: megabytes(64) }, { level: 0 }).catch(
      (error) => `${error.code}: ${error.message}`,
    );
  },

  /** Writes an archive, edits it both ways and reads it all. It tells the most memory that was held. */
  async large(name, size) {
    let peak = 0;
    const onProgress = () => {
      if (performance.memory.usedJSHeapSize <= peak) return;
      // Garbage must not count. Buffers are freed in the background, which the second collection waits for.
      gc();
      gc();
      peak = Math.max(peak, performance.memory.usedJSHeapSize);
    };
    const files = { first: megabytes(size / 2), 'old.txt': 'old', second: megabytes(size / 2) };
    await write(name, files, { level: 0, onProgress });
    for (const strategy of ['rewrite', 'in-place']) {
      const editor = await edit(name, { strategy });
      await editor.add(`${strategy}.txt`, strategy);
      if (strategy === 'rewrite') await editor.remove('old.txt');
      await editor.commit({ onProgress });
      await editor.close();
    }
    const reader = await ZipReader.open(browserFile(await handleOf(name)), { codecs });
    for await (const { error } of validate(reader, { onProgress })) if (error) throw error;
    return { size: reader.info.size, peak, limit: performance.memory.jsHeapSizeLimit };
  },
};
