// Turns what the SDK throws into a ZipError.
import { type Remedy, ZipError, type ZipErrorCode, type ZipErrorDetails } from '@zipwright/core';
import { fault, type ObjectAddress } from './place.js';

/** What matters here of an error from the SDK or the network. */
export interface SdkError extends Error {
  readonly code?: string;
  readonly $metadata?: { readonly httpStatusCode?: number; readonly requestId?: string };
}

type Meaning = [code: ZipErrorCode, predicate: string, remedy?: Remedy];

const REGION = { kind: 'region', advice: 'Check the region of the client.' };
const PERMISSIONS = { kind: 'permissions', advice: 'Check the credentials and their permissions.' };
const THROTTLED: Meaning = [
  'IO_ERROR',
  'is throttled by the server',
  { kind: 'maxAttempts', advice: 'Try again later, or raise the maxAttempts of the client.' },
];

/** By the name of the server's error or, for a reply without a body, by its status. */
const MEANINGS: Record<string, Meaning> = {
  NoSuchBucket: ['NOT_FOUND', 'lies in a bucket that does not exist'],
  NoSuchVersion: ['NOT_FOUND', 'has no such version'],
  NoSuchUpload: ['IO_ERROR', 'could not be written, because something else aborted the upload'],
  InvalidObjectState: ['IO_ERROR', 'is archived, and must be restored before it can be read'],
  RequestTimeout: ['TIMEOUT', 'could not be written, because the server tired of waiting for the data'],
  SlowDown: THROTTLED,
  AuthorizationHeaderMalformed: ['IO_ERROR', 'was refused', REGION],
  301: ['IO_ERROR', 'lies in another region', REGION],
  403: ['IO_ERROR', 'cannot be used: access is denied', PERMISSIONS],
  404: ['NOT_FOUND', 'does not exist'],
  429: THROTTLED,
};

/** By Amazon's and R2's error names, and the SDK's own for credentials that it cannot renew. R2 answers with status 401. */
const CREDENTIALS =
  /^(ExpiredToken|ExpiredRequest|TokenRefreshRequired|InvalidToken|InvalidAccessKeyId|(Credentials|Token)ProviderError)/;
/** The system's code for a key that has expired. On a `cause`, it says that every later request would fail too. */
const KEY_EXPIRED = 'EKEYEXPIRED';

export function hasLostAccess(error: unknown): boolean {
  return error instanceof ZipError && (error.cause as SdkError | undefined)?.code === KEY_EXPIRED;
}

/** The SDK's error is not passed on: some replies quote the signed request, with its session token. */
function withoutSecrets({ name, message, code, $metadata }: SdkError): SdkError {
  return Object.assign(new Error(message), { name }, code && { code }, $metadata && { $metadata });
}

/** The error has the HTTP status, if there was one, as its `actual`. */
export function describeFailure(place: ObjectAddress, thrown: unknown): ZipError {
  const cause = withoutSecrets(
    typeof thrown === 'object' && thrown ? (thrown as Error) : new Error(`${thrown}`),
  );
  const { name, message, code: systemCode } = cause;
  const status = cause.$metadata?.httpStatusCode;
  if (CREDENTIALS.test(name) || status === 401) {
    const predicate = `cannot be used: the credentials have expired or are not valid (${name}: ${message})`;
    return fault(place, 'IO_ERROR', predicate, {
      actual: status,
      cause: Object.assign(cause, { code: KEY_EXPIRED }),
      remedy: { kind: 'credentials' },
    });
  }
  if (status === undefined) {
    // The SDK calls a reset connection a TimeoutError too.
    const timedOut = name === 'TimeoutError' && (systemCode ?? 'ETIMEDOUT') === 'ETIMEDOUT';
    const reason = message || systemCode || name;
    return fault(place, timedOut ? 'TIMEOUT' : 'IO_ERROR', `could not be reached (${reason})`, { cause });
  }
  const [code, predicate, remedy] = MEANINGS[name] ??
    MEANINGS[status] ?? ['IO_ERROR', 'could not be used: the request failed'];
  // The SDK fills the gaps of a reply with the word "Unknown".
  const words = [name, message].filter((text) => text && !/^Unknown(Error)?$/.test(text));
  const said = [`status ${status}`, ...new Set(words)].join(': ');
  return fault(place, code, `${predicate} (${said})`, { actual: status, cause, remedy });
}

/** For a failure after the same object was read. A denial then means that every later request would fail too. */
export function afterSuccess(place: ObjectAddress, error: ZipError): ZipError {
  if (error.remedy?.kind !== PERMISSIONS.kind) return error;
  return fault(
    place,
    'IO_ERROR',
    'can no longer be read: the credentials have expired, or access is denied now',
    {
      actual: error.actual,
      cause: Object.assign(error.cause as SdkError, { code: KEY_EXPIRED }),
      remedy: { kind: 'credentials' },
    },
  );
}

/** The HTTP status behind an error from `describeFailure`. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof ZipError
    ? (error.cause as SdkError | undefined)?.$metadata?.httpStatusCode
    : undefined;
}

/** Whether the server gave one of these statuses, or error names. A failure late in a reply has only the name. */
export function isRefusal(error: unknown, ...kinds: (number | string)[]): boolean {
  const status = statusOf(error);
  return (
    status !== undefined && (kinds.includes(status) || kinds.includes(((error as Error).cause as Error).name))
  );
}

export function changed(place: ObjectAddress, details?: ZipErrorDetails): ZipError {
  return fault(place, 'SOURCE_CHANGED', 'changed while it was read; open it again', details);
}

export function conflict(place: ObjectAddress, details?: ZipErrorDetails): ZipError {
  return fault(place, 'CONFLICT', 'was changed by another writer', details);
}
