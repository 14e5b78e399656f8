// What reader and writer need of encryption. The work is in ciphers/, which only programs with a cipher bundle.
import type { Chunks, Steps } from '../base/steps.js';
import { ZipError } from '../errors.js';
import type { Header } from '../format/header.js';
import type { Cipher, EncryptionScheme, Password } from '../plugins/cipher.js';
import type { ExtraField } from '../plugins/extension.js';
import type { ZipEntry } from './entry.js';

/** Says whether the entry reads correctly under a password. */
export type PasswordTrial = (password: Uint8Array) => Steps<boolean>;

/** How one entry is to be encrypted. */
export interface Encryption {
  readonly scheme: EncryptionScheme;
  /** The bytes that it adds to the data. */
  readonly overhead: number;
  readonly omitsCrc: boolean;
  /** The password as the caller gave it. */
  readonly password: string | Uint8Array;
  /** Marks a header whose method is set as encrypted, and gives the extra fields that it needs. */
  declare(header: Header): ExtraField[];
  encrypt(data: Chunks, header: Header): Steps;
}

export interface EncryptOptions {
  readonly password?: Password;
  readonly aesVersion?: number;
}

export interface DecryptOptions {
  readonly password?: Password;
  readonly trial?: PasswordTrial;
  /** Set when core only tests a password, and nobody is to be asked for another. */
  readonly isProbe?: boolean;
  /** Told which spelling was chosen. */
  readonly onPassword?: (password: Uint8Array) => void;
}

export interface CipherStages {
  /** Settles the password, and gives the stage that turns stored bytes into compressed ones. */
  decryption(entry: ZipEntry, options: DecryptOptions): Steps<(stored: Chunks) => Steps>;
  /** `undefined` when a password function leaves the entry unencrypted. */
  encryption(
    name: string,
    scheme: EncryptionScheme,
    options: EncryptOptions,
    sync: boolean,
  ): Steps<Encryption | undefined>;
}

export function findCipher(ciphers: readonly Cipher[], scheme: string, entry: string): CipherStages {
  const cipher = ciphers.find(({ schemes }) => schemes.includes(scheme as EncryptionScheme));
  if (cipher) return cipher.stages as CipherStages;
  const maker = scheme === 'zipcrypto' ? 'zipCrypto' : /^aes/.exec(scheme);
  const hint = maker ? `; pass ${maker}() from @zipwright/encryption in ciphers` : '';
  const message = `No cipher handles ${scheme === 'strong' ? 'PKWARE strong' : scheme} encryption${hint}`;
  throw new ZipError('UNSUPPORTED_ENCRYPTION', message, { entry, actual: scheme });
}

/** The compressed bytes of an entry, from the stored ones. */
export function* decrypted(
  stored: Chunks,
  entry: ZipEntry,
  options: DecryptOptions,
  signal?: AbortSignal,
): Steps<Chunks> {
  const { encryption, settings, name } = entry;
  if (!encryption) return stored;
  const decrypt = yield* findCipher(settings.ciphers, encryption, name).decryption(entry, options);
  return settings.iterate(decrypt(stored), signal);
}
