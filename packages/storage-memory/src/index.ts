export { type MemoryStorage, memory } from './memory.js';
export { type Entries, unzipBytes, zipBytes } from './records.js';
export { memoryVolumes } from './volumes.js';
