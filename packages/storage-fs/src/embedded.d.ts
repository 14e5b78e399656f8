// embed.mjs writes embedded.js as the first step of the build.

/** extract/worker.ts and all that it imports, as one script. */
export const WORKER: string;
