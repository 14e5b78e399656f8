import { ZipError } from '@zipwright/core';

/** Loads the code for signatures, and pkijs with it. */
export async function loadCms(): Promise<typeof import('./cms/index.js')> {
  if (!globalThis.crypto?.subtle) {
    throw new ZipError(
      'UNSUPPORTED_OPERATION',
      "Signatures need WebCrypto's crypto.subtle, which jsdom and pages on insecure origins lack",
    );
  }
  return import('./cms/index.js');
}
