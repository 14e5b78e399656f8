export { type MemoryStorage, memory } from './memory.js';
export { memoryVolumes } from './volumes.js';
