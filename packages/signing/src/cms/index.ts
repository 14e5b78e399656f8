// Everything that needs pkijs. It is imported on demand, so digests and zipped directories do not load it.
export { describeSignature } from './describe.js';
export { createSignature } from './signed-data.js';
export { loadSigner } from './signer.js';
export { signatureVerifier } from './trust.js';
