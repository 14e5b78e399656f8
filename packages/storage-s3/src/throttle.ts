import type { S3Client } from '@aws-sdk/client-s3';
import { Lanes } from '@zipwright/core/plugin';
import { isRefusal } from './failures.js';

const lanesOf = /* @__PURE__ */ new WeakMap<S3Client, Lanes>();

/** Runs fewer reads at once after the server has asked to slow down. A refusal is final only for a read that ran alone. */
export async function throttled<T extends object>(client: S3Client, read: () => Promise<T>): Promise<T> {
  const lanes = lanesOf.get(client) ?? new Lanes();
  lanesOf.set(client, lanes);
  for (;;) {
    const result = await lanes.run((narrow) =>
      read().catch((error) => {
        if (!isRefusal(error, 429, 503, 'SlowDown') || !narrow()) throw error;
      }),
    );
    if (result) return result;
  }
}
