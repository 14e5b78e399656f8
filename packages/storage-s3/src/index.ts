export type { BucketOptions, S3Options } from './options.js';
export { type AddPrefixOptions, addPrefix, type ZipPrefixOptions, zipPrefix } from './prefix/add.js';
export type { ChoosingOptions, S3Prefix } from './prefix/options.js';
export { previewUnzipToPrefix, unzipToPrefix } from './prefix/unzip.js';
export type { UnzipPreview, UnzipResult, UnzipToPrefixOptions } from './prefix/unzip-options.js';
export { s3 } from './storage.js';
