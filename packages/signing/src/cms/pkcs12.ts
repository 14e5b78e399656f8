// PKCS#12 (RFC 7292). Its MAC is not checked: a key that matches its certificate needs no further proof.
import { ZipError } from '@zipwright/core';
import {
  AuthenticatedSafe,
  CertBag,
  Certificate,
  ContentInfo,
  EncryptedData,
  PFX,
  PKCS8ShroudedKeyBag,
  PrivateKeyInfo,
  SafeContents,
} from 'pkijs';
import type { Block } from '../pem.js';
import { keyBlock, unlockKey } from './private-key.js';
import type { Unlock } from './unlock.js';

export interface Credentials {
  readonly keys: Block[];
  readonly certificates: Certificate[];
}

export async function readPkcs12(pkcs12: Uint8Array, unlock: Unlock): Promise<Credentials> {
  const found: Credentials = { keys: [], certificates: [] };
  const parse = (bytes: ArrayBuffer): SafeContents => SafeContents.fromBER(bytes);
  try {
    const safe = AuthenticatedSafe.fromBER(PFX.fromBER(new Uint8Array(pkcs12)).authSafe.content.getValue());
    for (const { contentType, content } of safe.safeContents) {
      const { safeBags } =
        contentType === ContentInfo.DATA
          ? parse(content.getValue())
          : await unlock(new EncryptedData({ schema: content }).encryptedContentInfo, parse);
      for (const { bagValue } of safeBags) {
        if (bagValue instanceof PKCS8ShroudedKeyBag) found.keys.push(await unlockKey(bagValue, unlock));
        else if (bagValue instanceof PrivateKeyInfo) found.keys.push(keyBlock(bagValue));
        else if (bagValue instanceof CertBag && bagValue.parsedValue instanceof Certificate)
          found.certificates.push(bagValue.parsedValue);
      }
    }
  } catch (cause) {
    throw cause instanceof ZipError ? cause : new TypeError('The bytes are not a PKCS#12 file', { cause });
  }
  return found;
}
