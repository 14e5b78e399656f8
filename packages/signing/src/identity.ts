/** A signer as a certificate and a key. Each is PEM, as text or bytes, or DER. */
export interface PemIdentity {
  /** The signer's certificate. Intermediate ones may be in the same PEM text. */
  readonly certificate: string | Uint8Array;
  /** An RSA or ECDSA private key: PKCS#8, encrypted or not, or unencrypted PKCS#1 or SEC 1 in PEM. */
  readonly key: string | Uint8Array;
  /** Intermediate certificates, which travel with each signature. */
  readonly chain?: string | Uint8Array | readonly (string | Uint8Array)[];
  /** Decrypts the key. */
  readonly password?: string;
}

/** A signer as a PKCS#12 file (`.p12`, `.pfx`). */
export interface Pkcs12Identity {
  /** The file's bytes: key, certificate and any intermediate ones. */
  readonly pkcs12: Uint8Array;
  /** Decrypts the file. Default: the empty password. */
  readonly password?: string;
}
