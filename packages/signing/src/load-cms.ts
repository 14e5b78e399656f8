import { ZipError } from '@zipwright/core';
import type * as cms from './cms/index.js';

/** The code for signatures, which needs pkijs. */
export type Cms = typeof cms;

/** How an entry point comes by that code. */
export type GetCms = () => Cms | Promise<Cms>;

export async function loadCms(getCms: GetCms): Promise<Cms> {
  if (!globalThis.crypto?.subtle) {
    throw new ZipError(
      'UNSUPPORTED_OPERATION',
      "Signatures need WebCrypto's crypto.subtle, which jsdom and pages on insecure origins lack",
    );
  }
  return getCms();
}
