export { type AddPreview, addPath, previewAdd } from './add/add-path.js';
export { pathToName } from './add/names.js';
export type { AddPathOptions, NamingOptions } from './add/options.js';
export { type ZipFolderOptions, zipFolder, zipFolderSync } from './add/zip-folder.js';
export { type Difference, type DiffOptions, diff } from './compare/diff.js';
export { type UpdatePathOptions, type UpdateResult, updatePath } from './compare/update.js';
export type { ExtractPreview } from './extract/dry-run.js';
export {
  extractAll,
  extractEntry,
  previewExtract,
  type UnzipFileOptions,
  unzipFile,
  unzipFileSync,
} from './extract/extract.js';
export { nameToPath } from './extract/names.js';
export type {
  ExistingAction,
  ExtractEntryOptions,
  ExtractOptions,
  ExtractResult,
  PlacingOptions,
} from './extract/options.js';
export { fileHandle } from './file/handle.js';
export { file, needsRecovery } from './file/storage.js';
export { overlay } from './overlay/overlay.js';
