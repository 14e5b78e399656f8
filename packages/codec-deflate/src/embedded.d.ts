// embed.mjs writes embedded.js as the first step of the build.

/** The WebAssembly module compiled from assembly/, in hexadecimal. */
export const KERNELS: string;
/** wasm/worker.ts and all that it imports, as one script. */
export const WORKER: string;
