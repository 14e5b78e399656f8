export type { Entries, OwnOptions, ZipBytesOptions } from './entries.js';
export { type MemoryStorage, memory } from './memory.js';
export { type UnzipBytesOptions, unzipBytes, unzipBytesSync } from './unzip-bytes.js';
export { memoryVolumes } from './volumes.js';
export { zipBlob, zipBytes, zipBytesSync } from './zip-bytes.js';
