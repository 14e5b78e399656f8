import { unlessAborted } from '../base/abort.js';
import { concat, EMPTY } from '../base/bytes.js';
import type { Chunks } from '../base/chunks.js';
import type { DecryptOptions } from '../entry/ciphers.js';
import type { ZipEntry } from '../entry/entry.js';
import { ZipError } from '../errors.js';
import { checkByte, framing } from '../format/encryption.js';
import type { CipherDefinition, Decryptor, EncryptionScheme } from '../plugins/cipher.js';
import { passwordCandidates } from './passwords.js';

export async function decryption(
  cipher: CipherDefinition,
  entry: ZipEntry,
  { password: given, trial, onPassword, signal = entry.settings.signal }: DecryptOptions,
): Promise<(stored: Chunks) => AsyncGenerator<Uint8Array>> {
  const details = { entry: entry.name };
  const scheme = entry.encryption as EncryptionScheme;
  const passwords = await unlessAborted(passwordCandidates(entry, given), signal);
  const [headerLength, trailerLength] = framing(scheme);

  const unlock = async (header: Uint8Array): Promise<Decryptor> => {
    const passing: [Uint8Array, Decryptor][] = [];
    for (const password of passwords) {
      const decryptor = await cipher.decrypt(header, {
        scheme,
        password,
        checkByte: checkByte(entry.header),
      });
      if (decryptor) passing.push([password, decryptor]);
    }
    // ZipCrypto's check byte passes one wrong spelling in 256; then only the content can tell.
    for (const [password, decryptor] of passing) {
      if (!trial || decryptor === passing.at(-1)?.[1] || (await trial(password))) {
        onPassword?.(password);
        return decryptor;
      }
    }
    throw new ZipError('WRONG_PASSWORD', 'The password is wrong', details);
  };

  return async function* (stored) {
    let decryptor: Decryptor | undefined;
    // Kept back until it is known not to hold the trailer.
    let held = EMPTY;
    for await (let chunk of stored) {
      if (!decryptor || chunk.length < trailerLength) {
        chunk = held.length ? concat([held, chunk]) : chunk;
        held = chunk;
        if (!decryptor) {
          if (chunk.length < headerLength) continue;
          decryptor = await unlock(chunk.subarray(0, headerLength));
          held = chunk.subarray(headerLength);
          continue;
        }
        chunk = held.subarray(-trailerLength);
        held = held.subarray(0, held.length - chunk.length);
      }
      if (held.length) yield await decryptor.update(held);
      held = chunk;
    }
    const end = held.length - trailerLength;
    if (!decryptor || end < 0) throw new ZipError('TRUNCATED', 'The encrypted data is too short', details);
    const last = await decryptor.update(held.subarray(0, end));
    if (!(await decryptor.finish(held.subarray(end)))) {
      throw new ZipError('AUTHENTICATION_FAILED', 'The encrypted data was altered or damaged', details);
    }
    if (end) yield last;
  };
}
