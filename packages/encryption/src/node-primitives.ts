import { createCipheriv, createHmac, pbkdf2, pbkdf2Sync, timingSafeEqual } from 'node:crypto';
import type { Primitives } from './primitives.js';

export const nodePrimitives: Primitives = {
  pbkdf2Sha1: (password, salt, iterations, length) =>
    new Promise((resolve, reject) => {
      pbkdf2(password, salt, iterations, length, 'sha1', (error, key) =>
        error ? reject(error) : resolve(key),
      );
    }),
  pbkdf2Sha1Sync: (password, salt, iterations, length) =>
    pbkdf2Sync(password, salt, iterations, length, 'sha1'),
  aesEcb(key) {
    const cipher = createCipheriv(`aes-${key.length * 8}-ecb`, key, null);
    return (blocks) => cipher.update(blocks);
  },
  hmacSha1: (key) => createHmac('sha1', key),
  equal: (a, b) => a.length === b.length && timingSafeEqual(a, b),
};
