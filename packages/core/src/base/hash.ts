// Hashes of names. They are seeded at random, so that an archive cannot be built to collide.
export const SEED: number = /* @__PURE__ */ Math.floor(/* @__PURE__ */ Math.random() * 2 ** 31);

export function mix(hash: number, unit: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ unit, 0x9e3779b1);
}

/** The hash of a path. On the way, `onFolder` gets the hash and the length of each folder above it. */
export function hashPath(path: string, onFolder?: (hash: number, length: number) => void): number {
  let hash = SEED;
  for (let at = 0; at < path.length; at++) {
    const unit = path.charCodeAt(at);
    if (unit === 0x2f) onFolder?.(mix(hash, 0), at);
    hash = mix(hash, unit);
  }
  return mix(hash, 0);
}

/** 52 bits, which a float holds exactly, and which are enough to stand for the text or bytes. */
export function wideHash(value: string | Uint8Array): number {
  let low = SEED;
  let high = ~SEED;
  for (let at = 0; at < value.length; at++) {
    const unit = typeof value === 'string' ? value.charCodeAt(at) : value[at];
    low = mix(low, unit);
    high = mix(high, (low >>> 16) + unit);
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/** Stands for a name in a `Map` or `Set`. */
export type MapKey = string | number;

/** V8 hashes a string of over 16,383 characters by its length alone, which makes a map of them quadratic. */
export function mapKey(name: string): MapKey {
  return name.length < 0x4000 ? name : wideHash(name);
}
