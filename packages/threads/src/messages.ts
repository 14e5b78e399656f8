// What the pool and a worker say to each other. The pool's first message is the setup; batches follow.

/** A job or a result: bytes, and any other fields that `structuredClone` can copy. */
export interface Parcel {
  /** The bulk of the data. Those of a result must have their buffer to themselves. */
  readonly bytes: Uint8Array;
  /** In a job: memory for its result, whose whole buffer moves to the worker. Fresh memory would cost more than the work. */
  readonly into?: Uint8Array;
}

/** The jobs' bytes all lie in `buffer`, which is moved to the worker. */
export interface Batch<Job> {
  readonly jobs: Job[];
  readonly buffer: ArrayBuffer;
}

/** The buffer comes back for the next batch, so the worker is left with no garbage. */
export interface Answer<Result> {
  /** For each job its result, or the message of the error that it threw. */
  readonly results: (Result | string)[];
  readonly buffer: ArrayBuffer;
}

export type Report<Result> = 'ready' | 'idle' | Answer<Result>;
