import type { CipherStages } from '../entry/ciphers.js';
import type { Cipher, CipherDefinition } from '../plugins/cipher.js';
import { decryption } from './decrypt.js';
import { encryption } from './encrypt.js';

/** Makes a cipher of its cryptography. Only programs that call this bundle the code for encrypted entries. */
export function defineCipher(definition: CipherDefinition): Cipher {
  const stages: CipherStages = {
    decryption: (entry, options) => decryption(definition, entry, options),
    encryption: (name, scheme, options, sync) => encryption(definition, name, scheme, options, sync),
  };
  return {
    schemes: definition.schemes,
    encrypt: (context) => definition.encrypt(context),
    decrypt: (header, context) => definition.decrypt(header, context),
    stages,
  };
}
