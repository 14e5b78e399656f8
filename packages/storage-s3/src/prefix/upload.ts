// Stores one entry's content as an object, which appears only once the content has passed its checks.
import type { ZipWarning } from '@zipwright/core';
import type { Attributes } from '../attributes.js';
import { ByteQueue } from '../byte-queue.js';
import { partSizeFor } from '../equal-parts.js';
import type { ObjectAddress } from '../place.js';
import { publish } from '../publish.js';
import type { Scope } from '../scope.js';
import { singlePut } from '../single-put.js';
import { ObjectTransaction } from '../transaction.js';

const LEAST_PART_MIB = 8;
const PARTS_AT_ONCE = 4;

export interface Upload {
  readonly place: ObjectAddress;
  readonly attributes: Attributes;
  /** The declared length of the content. */
  readonly size: number;
  /** Whether the key must be free. */
  readonly isNew: boolean;
  /** Whether the look at the key was denied. */
  readonly isHidden: boolean;
  readonly signal: AbortSignal;
  readonly onWarning: ((warning: ZipWarning) => void) | undefined;
}

function partSizeOf(place: ObjectAddress, size: number): number {
  return place.partSize ?? partSizeFor(size, LEAST_PART_MIB);
}

/** The memory that an upload takes: the parts that travel, and the one that is being filled. */
export function weightOf(place: ObjectAddress, size: number): number {
  return Math.min(size, (PARTS_AT_ONCE + 1) * partSizeOf(place, size));
}

/** Content that fits one part takes one request, with none of a transaction's looks at the object. */
export async function upload(job: Upload, scope: Scope, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const { attributes, signal, onWarning } = job;
  const partSize = partSizeOf(job.place, job.size);
  const concurrency = Math.min(job.place.concurrency ?? PARTS_AT_ONCE, PARTS_AT_ONCE);
  const place = { ...job.place, partSize, concurrency };
  const ifVersion = job.isNew ? null : undefined;
  const start = new ByteQueue();
  let transaction: ObjectTransaction | undefined;
  try {
    for await (const chunk of chunks) {
      scope.throwIfEnded();
      start.push(chunk);
      if (!transaction) {
        if (Math.max(start.length, job.size) <= partSize) continue;
        transaction = new ObjectTransaction(place, { keep: 0, ifVersion, signal, onWarning }, () => {});
        await transaction.start(0, attributes);
      }
      for (const piece of start.drop(start.length)) await transaction.write(piece);
    }
    if (transaction) return await transaction.commit();
    const publication = await singlePut(place, scope, attributes, start.take(), undefined);
    await publish(place, scope, publication, ifVersion, async () => job.isHidden);
  } finally {
    await transaction?.abort();
  }
}
