export type { TestFunction } from './assertions.js';
export { type CodecSample, type CodecSuiteOptions, testCodec } from './codec-suite.js';
export { type CreateStorage, type StorageSuiteOptions, testStorage } from './storage-suite.js';
