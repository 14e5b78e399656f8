// Everything that needs pkijs. It is built as a file of its own, so that digests and zipped directories
// neither load it on Node nor bring it into a bundle.
export { describeSignature } from './describe.js';
export { createSignature } from './signed-data.js';
export { loadSigner } from './signer.js';
export { signatureVerifier } from './trust.js';
