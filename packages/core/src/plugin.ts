// What the author of a codec, a cipher, a storage or an extension needs. Programs that only use them need none of it.
export { unlessAborted } from './base/abort.js';
export { blobSource } from './base/blob.js';
export { ChunkReader, streaming, streamingSync, type Transform } from './base/chunk-reader.js';
export { pace } from './base/pace.js';
export { cacheRanges } from './base/range-cache.js';
export { returnMemory, takeMemory } from './base/spare-memory.js';
export { isPromise, runSteps, runStepsSync, type Steps, wait } from './base/steps.js';
export { defineCipher } from './ciphers/define.js';
export { lateCipher } from './ciphers/late.js';
export { checkLimit } from './limits.js';
export { checkOptions, plainOptions, type Shape } from './options.js';
export { borrowing } from './plugins/borrowing.js';
export { type CodecCall, type Loader, lateCodec, loadBuiltin } from './plugins/late.js';
export { defineVolumes } from './volumes/sets.js';
