/** The ways of encrypting an entry that a {@link Cipher} can provide. */
export type EncryptionScheme = 'aes256' | 'aes192' | 'aes128' | 'zipcrypto';

/** What a cipher is told about one entry. */
export interface CipherContext {
  /** One of the cipher's `schemes`. */
  readonly scheme: EncryptionScheme;
  /** The password as bytes. */
  readonly password: Uint8Array;
  /** For ZipCrypto: the value of the last byte of the plain header. */
  readonly checkByte: number;
  /** Set by the synchronous API, which fails if any call for this entry gives a promise. */
  readonly sync?: boolean;
}

/** Encrypts one entry. Core awaits each call before the next. */
export interface Encryptor {
  /** Goes before the data: salt and password verifier for AES, twelve bytes for ZipCrypto. */
  readonly header: Uint8Array;
  /** Returns as many bytes as it is given, in a new buffer. */
  update(chunk: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** Returns what goes after the data: ten bytes of authentication code for AES, none for ZipCrypto. */
  finish(): Uint8Array | Promise<Uint8Array>;
}

/** Decrypts one entry. Core awaits each call before the next. */
export interface Decryptor {
  /** Returns as many bytes as it is given, in a new buffer. */
  update(chunk: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** Whether the bytes after the data authenticate it. True for a scheme that has none. */
  finish(trailer: Uint8Array): boolean | Promise<boolean>;
}

/**
 * The cryptography of one or more encryption schemes. Core does the rest: header fields, framing,
 * the choice of password and the errors.
 */
export interface CipherDefinition {
  /** The schemes that it handles. */
  readonly schemes: readonly EncryptionScheme[];
  /** Starts an entry, with a fresh salt. */
  encrypt(context: CipherContext): Encryptor | Promise<Encryptor>;
  /** Starts on the entry that begins with `header`. Gives `undefined` when the password is wrong. */
  decrypt(header: Uint8Array, context: CipherContext): Decryptor | undefined | Promise<Decryptor | undefined>;
}

/** What {@link defineCipher} makes, and the `ciphers` option takes. */
export interface Cipher extends CipherDefinition {
  /** Core's code for encrypted entries. It is opaque. */
  readonly stages: object;
}

/**
 * A password as text or bytes, or a function that is asked for each entry. When it gives `undefined`,
 * reading fails with `PASSWORD_REQUIRED` and writing leaves the entry unencrypted.
 */
export type Password =
  | string
  | Uint8Array
  | ((entry: {
      readonly name: string;
    }) => string | Uint8Array | undefined | Promise<string | Uint8Array | undefined>);
