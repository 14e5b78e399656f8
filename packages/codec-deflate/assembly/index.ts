// The kernels, in AssemblyScript. They use raw loads and stores on fixed regions of memory, so there is
// no allocator and no collector. `load<T>(at, REGION)` reads at `REGION + at`, and the constant costs
// nothing. The build inlines each function that follows a line `// @inline`.
//
// A caller copies its bytes to `INPUT`, makes one call, and copies the result from `OUTPUT`. No result
// depends on what earlier calls left in memory. src/wasm/kernels.ts has these exports as TypeScript sees them.
export { crc32 } from './crc32';
export { deflate } from './deflate/deflate';
export { INPUT, OUTPUT } from './format';
export { inflate, STATE, STATE_SIZE } from './inflate/inflate';
