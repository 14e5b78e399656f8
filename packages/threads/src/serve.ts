import type { Parcel, Report, Request } from './messages.js';

/** After this long without work, a worker offers to be stopped. The timer is its own, so no test can fake it. */
const IDLE_MS = 500;

/** The body of a worker's script. `prepare` takes the pool's setup, and gives the function that does a job. */
export function serve<Job extends Parcel, Result extends Parcel, Setup = undefined>(
  prepare: (setup: Setup) => (job: Job) => Result,
): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const report = (message: Report<Result>, transfer: Transferable[] = []): void => {
    self.postMessage(message, { transfer });
    clearTimeout(timer);
    if (message !== 'idle') timer = setTimeout(() => report('idle'), IDLE_MS);
  };

  // A message that cannot be read would get no answer. An uncaught error tells the pool that this worker is lost.
  self.onmessageerror = () => {
    throw new Error('A worker could not read a message.');
  };
  self.onmessage = ({ data }: MessageEvent<{ setup: Setup }>) => {
    const work = prepare(data.setup);
    self.onmessage = ({ data: { job, buffer } }: MessageEvent<Request<Job>>) => {
      let result: Result | string;
      try {
        result = work(job);
      } catch (error) {
        result = error instanceof Error ? error.message : String(error);
      }
      report({ result, buffer }, typeof result === 'string' ? [buffer] : [buffer, result.bytes.buffer]);
    };
    report('ready');
  };
}
