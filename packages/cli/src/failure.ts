/** Something that the command itself found wrong with the archive or the disk. */
export class Failure extends Error {
  readonly status: number = 1;

  constructor(
    message: string,
    /** The second line: what to do about it. */
    readonly wayOut?: string,
  ) {
    super(message);
  }

  /** Each file of the built command has its own copy of this class, so `instanceof` will not do. */
  static is(error: unknown): error is Failure {
    return error instanceof Error && 'wayOut' in error;
  }
}

/** Arguments that make no sense. */
export class UsageError extends Failure {
  override readonly status: number = 2;
}
