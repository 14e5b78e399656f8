import type { Cipher, EncryptionScheme } from '../plugins/cipher.js';
import { type Loader, loadOnce } from '../plugins/late.js';
import { defineCipher } from './define.js';

/** A stand-in that loads a cipher when an entry first needs it. */
export function lateCipher(schemes: readonly EncryptionScheme[], loader: Loader<Cipher>): Cipher {
  const { load, loadSync } = loadOnce(loader);
  return defineCipher({
    schemes,
    encrypt: (context) =>
      context.sync ? loadSync().encrypt(context) : load().then((cipher) => cipher.encrypt(context)),
    decrypt: (header, context) =>
      context.sync
        ? loadSync().decrypt(header, context)
        : load().then((cipher) => cipher.decrypt(header, context)),
  });
}
