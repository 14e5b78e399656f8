import { concat, EMPTY } from '../base/bytes.js';
import { type Chunks, nextChunk, type Steps, wait } from '../base/steps.js';
import type { DecryptOptions } from '../entry/ciphers.js';
import type { ZipEntry } from '../entry/entry.js';
import { ZipError } from '../errors.js';
import { checkByte, framingLengths } from '../format/encryption.js';
import type { CipherDefinition, Decryptor, EncryptionScheme } from '../plugins/cipher.js';
import { askPassword, spellings } from './passwords.js';

/** Ends the asking when `onWrongPassword` never gives up. */
const MOST_TRIES = 100;

export function* decryption(
  cipher: CipherDefinition,
  entry: ZipEntry,
  { password: source = entry.settings.password, trial, onPassword, isProbe }: DecryptOptions,
): Steps<(stored: Chunks) => Steps> {
  const { name, settings } = entry;
  const details = { entry: name };
  const scheme = entry.encryption as EncryptionScheme;
  const [headerLength, trailerLength] = framingLengths(scheme);
  const given = yield* askPassword(source, name);
  if (given === undefined)
    throw new ZipError('PASSWORD_REQUIRED', 'The entry is encrypted; give a password', details);

  function* tryPassword(header: Uint8Array, typed: string | Uint8Array): Steps<Decryptor | undefined> {
    const passing: [Uint8Array, Decryptor][] = [];
    for (const password of spellings(typed, settings.charset)) {
      const context = { scheme, password, checkByte: checkByte(entry.header), sync: settings.isSync };
      const decryptor = yield* wait(cipher.decrypt(header, context));
      if (decryptor) passing.push([password, decryptor]);
    }
    // ZipCrypto's check byte passes one wrong spelling in 256; then only the content can tell.
    for (const [password, decryptor] of passing) {
      if (trial && decryptor !== passing.at(-1)?.[1] && !(yield* trial(password))) continue;
      onPassword?.(password);
      return decryptor;
    }
    return undefined;
  }

  function* unlock(header: Uint8Array): Steps<Decryptor> {
    const { onWrongPassword } = settings;
    for (let typed = given, tries = 1; typed !== undefined; tries++) {
      const decryptor = yield* tryPassword(header, typed);
      if (decryptor) return decryptor;
      typed =
        onWrongPassword && !isProbe && tries < MOST_TRIES
          ? yield* askPassword(onWrongPassword, name)
          : undefined;
    }
    throw new ZipError('WRONG_PASSWORD', 'The password is wrong', details);
  }

  return function* (stored) {
    let decryptor: Decryptor | undefined;
    // Kept back until it is known not to hold the trailer.
    let held = EMPTY;
    try {
      for (let chunk = yield* nextChunk(stored); chunk; chunk = yield* nextChunk(stored)) {
        if (decryptor && chunk.length >= trailerLength) {
          if (held.length) yield yield* wait(decryptor.update(held));
          held = chunk;
          continue;
        }
        held = held.length ? concat([held, chunk]) : chunk;
        if (!decryptor && held.length >= headerLength) {
          decryptor = yield* unlock(held.subarray(0, headerLength));
          held = held.subarray(headerLength);
        } else if (decryptor && held.length > trailerLength) {
          yield yield* wait(decryptor.update(held.subarray(0, -trailerLength)));
          held = held.subarray(-trailerLength);
        }
      }
    } finally {
      yield* wait(stored.return?.());
    }
    const end = held.length - trailerLength;
    if (!decryptor || end < 0) throw new ZipError('TRUNCATED', 'The encrypted data is too short', details);
    const last = yield* wait(decryptor.update(held.subarray(0, end)));
    if (!(yield* wait(decryptor.finish(held.subarray(end))))) {
      throw new ZipError('AUTHENTICATION_FAILED', 'The encrypted data was altered or damaged', details);
    }
    yield last;
  };
}
