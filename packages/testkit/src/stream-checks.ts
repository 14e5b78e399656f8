// What `compress` and `decompress` owe alike.
import { check, failureOf, type TestFunction } from './assertions.js';
import { Feed, gather, lending } from './feed.js';

/** One entry's way through one direction of a codec. */
export interface Job {
  readonly input: Uint8Array;
  start(input: AsyncIterable<Uint8Array>, signal?: AbortSignal): AsyncIterable<Uint8Array>;
  /** Throws unless `output` is right. */
  verify(output: Uint8Array): void | Promise<void>;
}

/** Longer inputs would take too long a byte at a time, so their chunks grow. */
const MOST_CHUNKS = 5000;

export async function runJob(job: Job, chunkSize = Infinity): Promise<void> {
  const feed = new Feed(job.input, Math.max(chunkSize, Math.ceil(job.input.length / MOST_CHUNKS)));
  const output = await gather(job.start(feed));
  feed.checkUntouched();
  await job.verify(output);
}

/** A stream pipeline ends its input a few turns after its consumer has gone. */
async function checkEnded(feed: Feed): Promise<void> {
  for (let turn = 0; turn < 50 && !feed.ended; turn++)
    await new Promise((resolve) => setTimeout(resolve, 10));
  check(feed.ended, "The codec did not end its input's iterator");
}

/** `call` is the member that the jobs start. */
export function testStreaming(test: TestFunction, call: object, jobs: () => Promise<Job[]>): void {
  if ('borrows' in call) {
    test('is done with the chunks that it borrows', async () => {
      for (const { input, start, verify } of await jobs()) await verify(await gather(start(lending(input))));
    });
  }

  const longest = async (): Promise<[Job, Feed]> => {
    const job = (await jobs()).reduce((a, b) => (b.input.length > a.input.length ? b : a));
    return [job, new Feed(job.input, Math.ceil(job.input.length / 64))];
  };

  test('is right for whole inputs, and leaves handed-over buffers alone', async () => {
    for (const job of await jobs()) await runJob(job);
  });

  test('is right for any chunking, down to one byte', async () => {
    for (const job of await jobs()) for (const size of [1, 4099]) await runJob(job, size);
  });

  test('serves several entries at once', async () => {
    const all = await jobs();
    await Promise.all([...all, ...all].map((job, index) => runJob(job, 101 + 1000 * index)));
  });

  test('passes on an error of its input unchanged', async () => {
    const [job, feed] = await longest();
    const failure = new Error('The input failed');
    feed.onPull = () => {
      if (feed.position >= job.input.length / 2) throw failure;
    };
    const error = await failureOf(() => gather(job.start(feed)), 'An entry whose input fails');
    check(error === failure, `The input's error came out as ${error}`);
  });

  test('ends its input when the consumer stops early', async () => {
    const [job, feed] = await longest();
    for await (const _ of job.start(feed)) break;
    // One that has taken every byte may have had no reason to ask again.
    if (feed.position < job.input.length) await checkEnded(feed);
    await runJob(job);
  });

  test("throws the signal's reason on abort", async () => {
    for (const early of [true, false]) {
      const [job, feed] = await longest();
      const controller = new AbortController();
      const reason = new Error('The caller gave up');
      if (early) controller.abort(reason);
      feed.onPull = () => feed.position > 0 && controller.abort(reason);
      const error = await failureOf(() => gather(job.start(feed, controller.signal)), 'An aborted entry');
      check(error === reason, `The signal's reason came out as ${error}`);
      if (feed.position > 0) await checkEnded(feed);
    }
  });
}
