export { type MemoryStorage, memory } from './memory.js';
export { type Entries, unzipBytes, unzipBytesSync, zipBlob, zipBytes, zipBytesSync } from './records.js';
export { memoryVolumes } from './volumes.js';
