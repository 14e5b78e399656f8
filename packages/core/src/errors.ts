/** Says what went wrong. Codes are stable; the wording of messages is not. Later releases may add codes. */
export type ZipErrorCode =
  | 'NOT_FOUND'
  | 'EMPTY_FILE'
  | 'NOT_A_ZIP'
  | 'TRUNCATED'
  | 'BAD_DIRECTORY'
  | 'BAD_HEADER'
  | 'BAD_DATA'
  | 'HEADER_MISMATCH'
  | 'OVERLAP'
  | 'SIZE_MISMATCH'
  | 'CRC_MISMATCH'
  | 'IRREGULAR'
  | 'UNSUPPORTED_METHOD'
  | 'UNSUPPORTED_ENCRYPTION'
  | 'UNSUPPORTED_OPERATION'
  | 'UNSUPPORTED_FILE'
  | 'PASSWORD_REQUIRED'
  | 'WRONG_PASSWORD'
  | 'AUTHENTICATION_FAILED'
  | 'DIGEST_MISMATCH'
  | 'SIGNATURE_MISSING'
  | 'SIGNATURE_INVALID'
  | 'SIGNATURE_UNTRUSTED'
  | 'ENTRY_NOT_FOUND'
  | 'DUPLICATE_NAME'
  | 'UNSAFE_NAME'
  | 'FILE_EXISTS'
  | 'LIMIT_EXCEEDED'
  | 'SOURCE_CHANGED'
  | 'CONFLICT'
  | 'READ_ONLY'
  | 'PENDING_CHANGES'
  | 'MISSING_VOLUME'
  | 'WRONG_VOLUME'
  | 'CANCELLED'
  | 'TIMEOUT'
  | 'IO_ERROR';

/** A way out of an error, for a program that words it in its own terms. */
export interface Remedy {
  /** The name of the option that helps, such as `existing` or `limits.totalSize`, or another stable word. */
  readonly kind: string;
  /** The sentence that ends the error's message, if one does. */
  readonly advice?: string;
}

/** The evidence that a {@link ZipError} carries. */
export interface ZipErrorDetails {
  /** The name of the entry concerned. */
  entry?: string;
  /** The value that the archive declared, or the limit that applies. */
  expected?: string | number;
  /** The value that was found. */
  actual?: string | number;
  /** The underlying failure. */
  cause?: unknown;
  /** The way out, where the code alone does not tell it. */
  remedy?: Remedy;
}

/** A fault of the archive or of I/O. A caller's mistake is a `TypeError` or `RangeError` instead. */
export class ZipError extends Error {
  /** Always `ZipError`. */
  override readonly name: string = 'ZipError';
  /** What went wrong. */
  readonly code: ZipErrorCode;
  /** The name of the entry concerned. The message starts with it. */
  readonly entry: string | undefined;
  /** The value that the archive declared, or the limit that applies. */
  readonly expected: string | number | undefined;
  /** The value that was found. */
  readonly actual: string | number | undefined;

  /** The way out, where the code alone does not tell it. */
  declare readonly remedy?: Remedy;

  /** Makes `instanceof` hold for the errors of another copy of this package too, such as a plug-in's. */
  static override [Symbol.hasInstance](value: unknown): value is ZipError {
    return (value as Error | undefined)?.name === 'ZipError';
  }

  /** Plug-ins leave `details.entry` out: core adds the entry's name. */
  constructor(code: ZipErrorCode, message: string, details: ZipErrorDetails = {}) {
    const { entry, remedy } = details;
    const text = remedy?.advice ? `${message}. ${remedy.advice}` : message;
    super(entry === undefined ? text : `${entry}: ${text}`, details);
    if (remedy) this.remedy = remedy;
    this.code = code;
    this.entry = entry;
    this.expected = details.expected;
    this.actual = details.actual;
  }

  /** The message without the remedy's advice. */
  get problem(): string {
    return this.remedy?.advice ? this.message.replace(`. ${this.remedy.advice}`, '') : this.message;
  }
}

/** Gives any failure of a plug-in or an input the shape of a `ZipError` that names its entry. */
export function toZipError(error: unknown, code: ZipErrorCode, entry?: string): ZipError {
  if (!(error instanceof ZipError)) {
    return new ZipError(code, (error as Error | undefined)?.message || String(error), {
      entry,
      cause: error,
    });
  }
  if (entry === undefined || error.entry !== undefined) return error;
  const { message, problem = message, expected, actual, cause, remedy } = error;
  return new ZipError(error.code, problem, { entry, expected, actual, cause, remedy });
}

export function isMissing(error: unknown): boolean {
  return error instanceof ZipError && error.code === 'NOT_FOUND';
}

/** What Node, and the web platform, call a stream whose other end has gone. */
const GONE = /^(?:ECONNRESET|ECONNABORTED|EPIPE|ERR_STREAM_(?:PREMATURE_CLOSE|DESTROYED)|AbortError)$/;

/** The failure of the stream that an archive comes from or goes to. One that gives no reason was closed early. */
export function streamFailure(error: unknown): ZipError {
  const { code, name } = Object(error) as { code?: unknown; name?: unknown };
  return error == null || GONE.test(`${code}`) || GONE.test(`${name}`)
    ? disconnected(error)
    : toZipError(error, 'IO_ERROR');
}

export function disconnected(reason: unknown): ZipError {
  const message = 'The other end closed the stream before the archive was complete';
  // Without a reason, the cause is the one that Node's `pipeline` gives.
  const cause = reason ?? Object.assign(new Error('Premature close'), { code: 'ERR_STREAM_PREMATURE_CLOSE' });
  return new ZipError('IO_ERROR', message, { actual: 'DISCONNECTED', cause });
}
