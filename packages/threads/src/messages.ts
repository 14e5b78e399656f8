// What the pool and a worker say to each other. The pool's first message is the setup; requests follow.

/** A job or a result: bytes, and any other fields that `structuredClone` can copy. */
export interface Parcel {
  /** The bulk of the data. Those of a result must have their buffer to themselves. */
  readonly bytes: Uint8Array;
  /** In a job: memory for its result, whose whole buffer moves to the worker. Fresh memory would cost more than the work. */
  readonly into?: Uint8Array;
}

/** The job's bytes lie in `buffer`, which is moved to the worker. */
export interface Request<Job> {
  readonly job: Job;
  readonly buffer: ArrayBuffer;
}

/** The buffer comes back for a later job, so the worker is left with no garbage. */
export interface Answer<Result> {
  /** The job's result, or the message of the error that it threw. */
  readonly result: Result | string;
  readonly buffer: ArrayBuffer;
}

export type Report<Result> = 'ready' | 'idle' | Answer<Result>;
