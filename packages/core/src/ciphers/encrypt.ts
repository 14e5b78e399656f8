import { encodeUtf8 } from '../base/utf8.js';
import type { Encryption } from '../entry/ciphers.js';
import { FLAG_ENCRYPTED, METHOD_AES } from '../format/constants.js';
import { checkByte, encodeAesField, framing } from '../format/encryption.js';
import type { CipherDefinition, EncryptionScheme, Password } from '../plugins/cipher.js';
import { askPassword } from './passwords.js';

export async function encryption(
  cipher: CipherDefinition,
  name: string,
  scheme: EncryptionScheme,
  { password: source, aesVersion = 2 }: { readonly password?: Password; readonly aesVersion?: number },
): Promise<Encryption | undefined> {
  if (source === undefined) throw new TypeError('Encryption needs a password');
  if (aesVersion !== 1 && aesVersion !== 2) throw new RangeError('aesVersion must be 1 or 2');
  const given = await askPassword(source, name);
  if (given === undefined) return;
  if (given.length === 0) throw new RangeError('The password is empty');
  const password = typeof given === 'string' ? encodeUtf8(given) : given;
  const isAes = scheme !== 'zipcrypto';
  const [before, after] = framing(scheme);
  return {
    scheme,
    password: given,
    overhead: before + after,
    omitsCrc: isAes && aesVersion === 2,
    declare(header) {
      const fields = isAes ? [encodeAesField(scheme, aesVersion, header.method)] : [];
      header.flags |= FLAG_ENCRYPTED;
      header.versionNeeded = Math.max(header.versionNeeded, isAes ? 51 : 20);
      if (isAes) header.method = METHOD_AES;
      return fields;
    },
    async *encrypt(data, header) {
      const encryptor = await cipher.encrypt({ scheme, password, checkByte: checkByte(header) });
      yield encryptor.header;
      for await (const chunk of data) yield await encryptor.update(chunk);
      yield await encryptor.finish();
    },
  };
}
