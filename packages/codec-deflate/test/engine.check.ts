import type { Worker } from 'node:worker_threads';
import { deflateRawSync } from 'node:zlib';
import { deflate } from '@zipwright/codec-deflate';
import { afterAll, expect, test } from 'vitest';
import { collect, inChunks, prose, sha256 } from '../../../test/support/data.js';

const codec = deflate();
const content = prose(4_000_000);
const packed = deflateRawSync(content);
const context = { size: content.length, threads: 2 };

/** How many workers were ended, each as it was given its second job. */
let deaths = 0;
function doom(worker: Worker): void {
  const post = worker.postMessage.bind(worker);
  let jobs = 0;
  worker.postMessage = (message, transfer) => {
    if (++jobs < 2) return post(message, transfer);
    // What would have moved to the worker is gone.
    structuredClone(message, { transfer });
    if (jobs > 2) return;
    deaths++;
    void worker.terminate();
  };
}
process.on('worker', doom);
afterAll(() => void process.off('worker', doom));

const deflated = (threads: number) =>
  collect(codec.compress(inChunks(content, 50_001), { ...context, threads }));
const inflated = () => collect(codec.decompress(inChunks(packed, 200_001), context));

test.for([
  ['deflating', () => deflated(2), () => deflated(1)],
  ['inflating streams side by side', inflated, () => content],
] as const)('%s gives the same bytes when workers die', async ([, run, alone]) => {
  const expected = sha256(await alone());
  for (deaths = 0; deaths < 2; )
    for (const output of await Promise.all([run(), run(), run()])) expect(sha256(output)).toBe(expected);
});
