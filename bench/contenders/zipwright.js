import { deflate } from '@zipwright/codec-deflate';
import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { addPath, extractAll, file } from '@zipwright/storage-fs';

async function optionsFor(plugin, password) {
  if (plugin === 'bzip2') return { codecs: [(await import('@zipwright/codec-bzip2')).bzip2()] };
  if (plugin === 'lzma' || plugin === 'xz')
    return { codecs: [(await import('@zipwright/codec-lzma/write'))[plugin]()] };
  const codecs = [deflate()];
  if (plugin === 'aes') return { codecs, ciphers: [(await import('@zipwright/encryption')).aes()], password };
  return { codecs };
}

export async function create(archive, path, ...plugin) {
  const writer = await ZipWriter.create(file(archive), await optionsFor(...plugin));
  await addPath(writer, path);
  await writer.close();
}

export async function extract(archive, folder, ...plugin) {
  const reader = await ZipReader.open(file(archive), await optionsFor(...plugin));
  await extractAll(reader, folder);
  await reader.close();
}

export async function lookUp(archive, name) {
  const reader = await ZipReader.open(file(archive), await optionsFor());
  const bytes = await reader.bytes(name);
  await reader.close();
  return bytes;
}

export async function add(archive, path, strategy) {
  const editor = await ZipEditor.open(file(archive), { codecs: [deflate()], commit: 'manual', strategy });
  await addPath(editor, path);
  await editor.commit();
  await editor.close();
}

/** Removes a tenth of the entries, renames a tenth and adds a tenth, so the changes grow with the archive. */
export async function edit(archive) {
  const editor = await ZipEditor.open(file(archive), { codecs: [deflate()], commit: 'manual' });
  const names = Array.from(editor.entries(), (entry) => entry.name);
  for (let index = 0; index < names.length; index += 10) {
    await editor.remove(names[index]);
    await editor.rename(names[index + 1], `renamed/${index}`);
    await editor.add(`added/${index}`, names[index]);
  }
  await editor.commit();
  await editor.close();
}

export async function inMemory(path) {
  const { unzipBytes, zipBytes } = await import('@zipwright/storage-memory');
  const { checkRoundTrip } = await import('./files.js');
  return checkRoundTrip(path, async (entries) => {
    const options = { codecs: [deflate()] };
    const archive = await zipBytes(entries, options);
    return { size: archive.length, contents: await unzipBytes(archive, options) };
  });
}

/** Runs another action and reports the event loop's delay, in milliseconds. */
export async function watched(action, ...args) {
  const { monitorEventLoopDelay } = await import('node:perf_hooks');
  const { setTimeout } = await import('node:timers/promises');
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  // A stall is recorded only between two ticks of the monitor.
  await setTimeout(5);
  await { create, extract, add }[action](...args);
  await setTimeout(5);
  delays.disable();
  return JSON.stringify({ delay: delays.percentile(99) / 1e6, stall: delays.max / 1e6 });
}
