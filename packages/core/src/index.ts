/// <reference lib="esnext.disposable" preserve="true" />
export { blobSource } from './base/blob.js';
export { ChunkReader, streaming, streamingSync, type Transform } from './base/chunk-reader.js';
export { crc32 } from './base/crc32.js';
export { pace } from './base/pace.js';
export { cacheRanges } from './base/range-cache.js';
export { runSteps, runStepsSync, type Steps, wait } from './base/steps.js';
export { defineCipher } from './ciphers/define.js';
export { type GlobOptions, globMatcher } from './directory/glob.js';
export type { NameMatching } from './directory/name-index.js';
export type { PendingChange } from './editor/changes.js';
export { type EditorOptions, ZipEditor } from './editor/editor.js';
export type { RenameOptions } from './editor/operations.js';
export type { ContentOptions } from './entry/decode.js';
export type { ZipEntry } from './entry/entry.js';
export { type EntryFilter, entryMatcher, type MatcherOptions } from './entry/filter.js';
export type { SelectionOptions } from './entry/selector.js';
export type { ArchiveOptions, Checks, ReadingOptions } from './entry/settings.js';
export { type Remedy, ZipError, type ZipErrorCode, type ZipErrorDetails } from './errors.js';
export { normalizeName } from './format/names.js';
export { type StreamInput, ZipStreamReader } from './forward/stream-reader.js';
export { layered } from './layers/layered.js';
export type { EntryFile, LayerFile, LayerListing, LayerOptions, Layers } from './layers/layers.js';
export { checkLimit, type Limits } from './limits.js';
export { plainOptions } from './options.js';
export { borrowing } from './plugins/borrowing.js';
export type { Charset, CharsetGuesser } from './plugins/charset.js';
export type {
  Cipher,
  CipherContext,
  CipherDefinition,
  Decryptor,
  EncryptionScheme,
  Encryptor,
  Password,
} from './plugins/cipher.js';
export type {
  Codec,
  CompressContext,
  Crc32,
  DecompressContext,
  PartInflater,
  Seeking,
} from './plugins/codec.js';
export type {
  CheckContext,
  ContentObserver,
  EntryType,
  Extension,
  ExtraField,
  ListingLayout,
  ObservedEntry,
  SealContext,
} from './plugins/extension.js';
export type {
  BeginOptions,
  OpenOptions,
  Source,
  Storage,
  SyncSource,
  SyncTransaction,
  Transaction,
  VolumeAccess,
  VolumeName,
  VolumeOptions,
  VolumeSets,
  Volumes,
  VolumeTransaction,
} from './plugins/storage.js';
export type { OperationOptions, Progress } from './progress.js';
export { type BatchOptions, readBatch } from './reader/batch.js';
export type { ArchiveInfo, FindOptions, ZipCatalog } from './reader/catalog.js';
export type { FolderChild } from './reader/children.js';
export type { ReadOptions } from './reader/content.js';
export { type ArchiveLayout, measureLayout, readPrefix } from './reader/layout.js';
export { type LocalHeader, readLocalHeader } from './reader/local-header.js';
export type { ReaderOptions } from './reader/open.js';
export { ZipReader } from './reader/reader.js';
export { ZipReaderSync } from './reader/reader-sync.js';
export { type SliceRange, slice } from './reader/slice.js';
export type { ZipView } from './reader/view.js';
export { type LostEntry, type Salvaged, type SalvageOptions, salvage } from './salvage/salvage.js';
export { type ValidateOptions, type ValidationResult, validate } from './validate/validate.js';
export { defineVolumes } from './volumes/sets.js';
export { type SpannedOptions, spanned, type VolumeRequest } from './volumes/spanned.js';
export { split } from './volumes/split.js';
export type { FinishedVolume, SplitOptions } from './volumes/write-set.js';
export type { ZipWarning, ZipWarningCode } from './warnings.js';
export { copyEntry } from './writer/copy-entry.js';
export type { EntryOptions, PerEntryOptions } from './writer/entry-options.js';
export type { EntryData, EntryInput, SyncEntryData, SyncEntryInput } from './writer/input/input.js';
export type {
  AddOptions,
  CopyOptions,
  EntryFormat,
  EntryMetadata,
  RawData,
  WriterOptions,
  WritingOptions,
} from './writer/options.js';
export type { NodeWritable } from './writer/output/streams.js';
export {
  type PlannedEntry,
  type PredictOptions,
  predictSize,
  type SizePrediction,
} from './writer/predict.js';
export type { ZipTarget } from './writer/target.js';
export { ZipWriter } from './writer/writer.js';
export { ZipWriterSync } from './writer/writer-sync.js';
export { zipStream } from './writer/zip-stream.js';
