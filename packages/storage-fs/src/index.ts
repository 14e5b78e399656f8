export { addPath } from './add/add-path.js';
export { pathToName } from './add/names.js';
export type { AddPathOptions, NamingOptions } from './add/options.js';
export { type ZipFolderOptions, zipFolder } from './add/zip-folder.js';
export { extractAll, extractEntry, type UnzipFileOptions, unzipFile } from './extract/extract.js';
export type {
  ExistingAction,
  ExtractEntryOptions,
  ExtractOptions,
  ExtractResult,
  PlacingOptions,
} from './extract/options.js';
export { nameToPath } from './extract/paths.js';
export { file } from './file/storage.js';
export { overlay } from './overlay/overlay.js';
