import { nextChunk, type Steps, wait } from '../base/steps.js';
import { encodeUtf8 } from '../base/utf8.js';
import type { Encryption, EncryptOptions } from '../entry/ciphers.js';
import { FLAG_ENCRYPTED, METHOD_AES, VERSION_AES, VERSION_DEFLATE } from '../format/constants.js';
import { checkByte, encodeAesField, framingLengths } from '../format/encryption.js';
import type { CipherDefinition, EncryptionScheme } from '../plugins/cipher.js';
import { askPassword } from './passwords.js';

export function* encryption(
  cipher: CipherDefinition,
  name: string,
  scheme: EncryptionScheme,
  { password: source, aesVersion = 2 }: EncryptOptions,
  sync: boolean,
): Steps<Encryption | undefined> {
  if (source === undefined) throw new TypeError('Encryption needs a password');
  if (aesVersion !== 1 && aesVersion !== 2) throw new RangeError('aesVersion must be 1 or 2');
  const given = yield* askPassword(source, name);
  if (given === undefined) return;
  if (given.length === 0) throw new RangeError('The password is empty');
  const password = typeof given === 'string' ? encodeUtf8(given) : given;
  const isAes = scheme !== 'zipcrypto';
  const [before, after] = framingLengths(scheme);
  return {
    scheme,
    password: given,
    overhead: before + after,
    omitsCrc: isAes && aesVersion === 2,
    declare(header) {
      const fields = isAes ? [encodeAesField(scheme, aesVersion, header.method)] : [];
      header.flags |= FLAG_ENCRYPTED;
      header.versionNeeded = Math.max(header.versionNeeded, isAes ? VERSION_AES : VERSION_DEFLATE);
      if (isAes) header.method = METHOD_AES;
      return fields;
    },
    *encrypt(data, header) {
      try {
        const encryptor = yield* wait(
          cipher.encrypt({ scheme, password, checkByte: checkByte(header), sync }),
        );
        yield encryptor.header;
        for (let chunk = yield* nextChunk(data); chunk; chunk = yield* nextChunk(data)) {
          yield yield* wait(encryptor.update(chunk));
        }
        yield yield* wait(encryptor.finish());
      } finally {
        yield* wait(data.return?.());
      }
    },
  };
}
