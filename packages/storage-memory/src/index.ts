export { type MemoryStorage, memory } from './memory.js';
export { unzipBytes, zipBytes } from './records.js';
export { memoryVolumes } from './volumes.js';
