// embed.mjs writes embedded.js as the first step of the build.

/** decode/worker.ts and all that it imports, as one script. */
export const DECODE_WORKER: string;
/** The same for encode/worker.ts. */
export const ENCODE_WORKER: string;
