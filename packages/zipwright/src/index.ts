// The entry point for browsers, and for other runtimes that have no files.
import * as core from '@zipwright/core';
import * as inMemory from '@zipwright/storage-memory';
import { platform, plugins, readingWhole } from './browser-platform.js';
import { type CreateZip, creatingOn } from './create.js';
import { type EditZip, editingOn } from './edit.js';
import { type OpenZip, openingOn } from './open.js';
import { withPlugins } from './platform.js';
import { type Salvage, salvagingOn } from './salvage.js';
import { type CreateZipSync, creatingSyncOn, type OpenZipSync, openingSyncOn } from './sync.js';
import { type UnzipBytes, unzippingOn } from './unzip-bytes.js';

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
export const unzipBytes: UnzipBytes = /* @__PURE__ */ unzippingOn(readingWhole);

/** As {@link zipBytes}, but blocks until it is done. */
export const zipBytesSync: typeof inMemory.zipBytesSync = (entries, options) =>
  inMemory.zipBytesSync(entries, withPlugins(plugins, options));

/** As {@link unzipBytes}, but blocks until it is done. */
export const unzipBytesSync: typeof inMemory.unzipBytesSync = (archive, options) =>
  inMemory.unzipBytesSync(archive, withPlugins(plugins, options));

/** As {@link zipBytes}, but gives a `Blob` of the type `application/zip`. */
export const zipBlob: typeof inMemory.zipBlob = async (entries, options) =>
  inMemory.zipBlob(entries, withPlugins(plugins, options));

/** Gives an archive as a stream. `fill` adds the entries, which are compressed as fast as the stream is read. */
export const zipStream: typeof core.zipStream = (fill, options) =>
  core.zipStream(fill, withPlugins(plugins, options));

/** Reads what is left of a damaged archive. It takes what {@link openZip} does, except a stream. */
export const salvage: Salvage = /* @__PURE__ */ salvagingOn(platform);

/** The length of the archive that {@link createZip} or {@link zipStream} makes of these entries. */
export const predictSize: typeof core.predictSize = async (entries, options) =>
  core.predictSize(entries, withPlugins(plugins, options));
