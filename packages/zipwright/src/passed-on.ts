// What both entry points export as it is. The classes are types only, since their own `open` has no plug-ins.

export { guessEncoding } from '@zipwright/charsets';
export {
  type AddOptions,
  type Cipher,
  type Codec,
  copyEntry,
  crc32,
  type EditorOptions,
  type EntryFilter,
  type EntryInput,
  type EntryOptions,
  type Limits,
  measureLayout,
  normalizeName,
  type PlannedEntry,
  type Progress,
  type ReaderOptions,
  type ReadingOptions,
  readLocalHeader,
  readPrefix,
  type Salvaged,
  type SelectionOptions,
  type SizePrediction,
  type Storage,
  slice,
  spanned,
  split,
  type VolumeRequest,
  validate,
  type WriterOptions,
  type ZipEditor,
  type ZipEntry,
  ZipError,
  type ZipErrorCode,
  type ZipReader,
  type ZipReaderSync,
  type ZipStreamReader,
  type ZipWarning,
  type ZipWriter,
  type ZipWriterSync,
} from '@zipwright/core';
export { type HttpOptions, http } from '@zipwright/storage-http';
export {
  type MemoryStorage,
  memory,
  memoryVolumes,
  type UnzipBytesOptions,
  type ZipBytesOptions,
} from '@zipwright/storage-memory';
export type { CreateZip } from './create.js';
export type { EditZip } from './edit.js';
export type { OpenZip } from './open.js';
export type { ArchiveData, ArchivePlace, NodeFileHandle } from './places.js';
export type { Salvage } from './salvage.js';
export type { ArchiveSource, ArchiveStream, SourceOptions } from './sources.js';
export type { CreateZipSync, OpenZipSync } from './sync.js';
export type { UnzipBytes } from './unzip-bytes.js';
