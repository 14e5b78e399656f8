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
}

/** Arguments that make no sense. */
export class UsageError extends Failure {
  override readonly status: number = 2;
}
