// The entry point for Node, Bun and Deno.
import * as core from '@zipwright/core';
import * as onDisk from '@zipwright/storage-fs';
import * as inMemory from '@zipwright/storage-memory';
import { type CreateZip, creatingOn } from './create.js';
import { type EditZip, editingOn } from './edit.js';
import { platform, plugins } from './node-platform.js';
import { type OpenZip, openingOn } from './open.js';
import { withPlugins } from './platform.js';
import { type Salvage, salvagingOn } from './salvage.js';
import type { ArchiveSource, SourceOptions } from './sources.js';
import { type CreateZipSync, creatingSyncOn, type OpenZipSync, openingSyncOn, syncStorage } from './sync.js';
import { type UnzipBytes, unzippingOn } from './unzip-bytes.js';

export {
  type AddPathOptions,
  addPath,
  type Difference,
  type DiffOptions,
  diff,
  type ExtractOptions,
  type ExtractResult,
  extractAll,
  extractEntry,
  file,
  nameToPath,
  needsRecovery,
  pathToName,
  previewAdd,
  previewExtract,
  type UnzipFileOptions,
  type UpdatePathOptions,
  type UpdateResult,
  updatePath,
  type ZipFolderOptions,
} from '@zipwright/storage-fs';
export * from './passed-on.js';

/** Opens an archive for reading. */
export const openZip: OpenZip = /* @__PURE__ */ openingOn(platform);

/** Starts a new archive. */
export const createZip: CreateZip = /* @__PURE__ */ creatingOn(platform);

/** Opens an archive for changing. */
export const editZip: EditZip = /* @__PURE__ */ editingOn(platform);

/** As {@link openZip}, for a reader whose calls block until they are done. */
export const openZipSync: OpenZipSync = /* @__PURE__ */ openingSyncOn(platform);

/** As {@link createZip}, for a writer whose calls block until they are done. */
export const createZipSync: CreateZipSync = /* @__PURE__ */ creatingSyncOn(platform);

/** Makes an archive of a record of names and contents. */
export const zipBytes: typeof inMemory.zipBytes = async (entries, options) =>
  inMemory.zipBytes(entries, withPlugins(plugins, options));

/** Reads all files of an archive into a record of names and contents. Folders and symlinks are left out. */
export const unzipBytes: UnzipBytes = /* @__PURE__ */ unzippingOn(platform);

/** As {@link zipBytes}, but blocks until it is done. */
export const zipBytesSync: typeof inMemory.zipBytesSync = (entries, options) =>
  inMemory.zipBytesSync(entries, withPlugins(plugins, options));

/** As {@link unzipBytes}, but blocks until it is done. */
export function unzipBytesSync(
  source: string | URL | Uint8Array | ArrayBuffer | core.Storage,
  options?: inMemory.UnzipBytesOptions,
): Record<string, Uint8Array<ArrayBuffer>> {
  return inMemory.unzipBytesSync(
    syncStorage(platform, source, 'unzipBytesSync'),
    withPlugins(plugins, options),
  );
}

/** As {@link zipBytes}, but gives a `Blob` of the type `application/zip`. */
export const zipBlob: typeof inMemory.zipBlob = async (entries, options) =>
  inMemory.zipBlob(entries, withPlugins(plugins, options));

/** Gives an archive as a stream. `fill` adds the entries, which are compressed as fast as the stream is read. */
export const zipStream: typeof core.zipStream = (fill, options) =>
  core.zipStream(fill, withPlugins(plugins, options));

/** Zips what a folder holds into a file. */
export const zipFolder: typeof onDisk.zipFolder = async (folder, archivePath, options) =>
  onDisk.zipFolder(folder, archivePath, withPlugins(plugins, options));

/** Extracts an archive into a folder. It takes whatever {@link openZip} does. */
export async function unzipFile(
  source: ArchiveSource,
  folder: string | URL,
  options?: onDisk.UnzipFileOptions & SourceOptions,
): Promise<onDisk.ExtractResult> {
  const reader = await openingOn(platform, 'unzipFile')(source, options);
  try {
    return await onDisk.extractAll(reader, folder, options);
  } finally {
    await reader.close();
  }
}

/** As {@link zipFolder}, but blocks until it is done. */
export const zipFolderSync: typeof onDisk.zipFolderSync = (folder, archivePath, options) =>
  onDisk.zipFolderSync(folder, archivePath, withPlugins(plugins, options));

/** As {@link unzipFile}, but blocks until it is done. */
export function unzipFileSync(
  source: string | URL | Uint8Array | ArrayBuffer | core.Storage,
  folder: string | URL,
  options?: onDisk.UnzipFileOptions,
): onDisk.ExtractResult {
  return onDisk.unzipFileSync(
    syncStorage(platform, source, 'unzipFileSync'),
    folder,
    withPlugins(plugins, options),
  );
}

/** A read-only archive and a writable folder, seen as one archive by readers and editors. */
export const overlay: typeof onDisk.overlay = (base, folder, options) =>
  onDisk.overlay(base, folder, withPlugins(plugins, options));

/** Reads what is left of a damaged archive. It takes what {@link openZip} does, except a stream. */
export const salvage: Salvage = /* @__PURE__ */ salvagingOn(platform);

/** The length of the archive that {@link createZip} or {@link zipStream} makes of these entries. */
export const predictSize: typeof core.predictSize = async (entries, options) =>
  core.predictSize(entries, withPlugins(plugins, options));
