import { parentPort } from 'node:worker_threads';
import { discard } from '../discard.js';
import type { Parcel } from './block-runner.js';

/** Answers each job of the pool. A job that throws is left to the main thread, which reports the error. */
export function serve<Job extends Parcel>(work: (job: Job) => Parcel): void {
  parentPort?.on('message', (job: Job) => {
    try {
      const result = work(job);
      parentPort?.postMessage(result, [result.bytes.buffer as ArrayBuffer]);
    } catch {
      parentPort?.postMessage(undefined);
    }
    discard(job.bytes);
  });
}
