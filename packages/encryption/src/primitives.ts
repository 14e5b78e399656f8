/** A running HMAC-SHA1. */
export interface Mac {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** What WinZip AES needs from a platform. */
export interface Primitives {
  pbkdf2Sha1(password: Uint8Array, salt: Uint8Array, iterations: number, length: number): Promise<Uint8Array>;
  pbkdf2Sha1Sync(password: Uint8Array, salt: Uint8Array, iterations: number, length: number): Uint8Array;
  /** Returns a function that encrypts whole blocks, each on its own. */
  aesEcb(key: Uint8Array): (blocks: Uint8Array) => Uint8Array;
  hmacSha1(key: Uint8Array): Mac;
  /** Takes the same time wherever the two differ. */
  equal(a: Uint8Array, b: Uint8Array): boolean;
}
