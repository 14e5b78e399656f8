import { CryptoEngine } from 'pkijs';

/** Passed to every call of pkijs, whose default engine is a global that any other copy or user of it replaces. */
export function engine(): CryptoEngine {
  return new CryptoEngine({ name: 'webcrypto', crypto });
}
