// The library's errors speak of its options. The command's speak of flags.
import { type Limits, ZipError, type ZipErrorCode } from '@zipwright/core';
import { Failure, UsageError } from './failure.js';

const LIMIT_FLAGS: Record<`limits.${keyof Limits}` | 'maxDownload', string> = {
  'limits.entries': '--max-entries',
  'limits.directorySize': '--max-directory-size',
  'limits.readSize': '--max-read-size',
  'limits.totalSize': '--max-size',
  'limits.codecMemory': '--max-codec-memory',
  'limits.pathDepth': '--max-depth',
  maxDownload: '--max-download',
};

export const SALVAGE = 'To save what is intact, run: zipwright repair ARCHIVE -o NEW.zip';

const WAYS_OUT: Partial<Record<ZipErrorCode, string>> = {
  TRUNCATED: SALVAGE,
  BAD_DIRECTORY: SALVAGE,
  BAD_HEADER: SALVAGE,
  BAD_DATA: SALVAGE,
  HEADER_MISMATCH: SALVAGE,
  OVERLAP: SALVAGE,
  SIZE_MISMATCH: SALVAGE,
  CRC_MISMATCH: SALVAGE,
  AUTHENTICATION_FAILED: SALVAGE,
  IRREGULAR: 'This is tolerated without --strict.',
  UNSUPPORTED_METHOD: 'Load a codec for it with --plugin MODULE.',
  PASSWORD_REQUIRED: 'Use --password-file, --password or ZIPWRIGHT_PASSWORD.',
  WRONG_PASSWORD: 'Check it. If it is not ASCII and the archive is old, name its code page with --encoding.',
  ENTRY_NOT_FOUND: 'To see the names, run: zipwright list ARCHIVE',
  DUPLICATE_NAME: 'Remove or rename the entry that is in the way.',
  CONFLICT: 'Another program wrote to it meanwhile. Run the command again.',
  FILE_EXISTS: 'Use --overwrite to replace existing files, or --skip-existing to keep them.',
  MISSING_VOLUME: 'Put all volumes in one folder. If there is only one, use --ignore-disk-numbers.',
  SIGNATURE_UNTRUSTED: 'If you trust its issuer, name that certificate with --trust.',
};

const AWS_CREDENTIALS = 'AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE';

/** By the kind of an error's remedy, which comes before its code. */
const REMEDIES: Record<string, string> = {
  existing: WAYS_OUT.FILE_EXISTS as string,
  onError: 'Leave it out with --exclude, or every such file with --keep-going.',
  oddNames: 'Use --odd-names store to escape the name, or --odd-names skip.',
  symlinks: 'If you trust the archive, use --symlinks any. Otherwise use --symlinks skip or --symlinks text.',
  noSymlinks: 'Use --symlinks skip or --symlinks text.',
  followExistingSymlinks: 'If the link is your own, use --follow-existing-symlinks.',
  rename: 'Leave it out with --exclude, or every such entry with --keep-going.',
  strategy: 'An edit with --in-place writes into the file itself.',
  file: 'This archive cannot be read from a pipe. Name it as a file.',
  folderInTheWay: 'Move that folder away, or use --skip-existing.',
  fileInTheWay: 'Move that file away, or leave the entry out with --exclude.',
  wait: 'Run the command again when that program has finished.',
  stream:
    'Write it on another disk and copy it here, or to standard output: zipwright create - FILES > ARCHIVE',
  volumeName: 'Move that file away, or choose another name for the archive.',
  replace: 'Move that file away, choose another name for the archive, or use create --force to replace it.',
  offset: 'Check --offset.',
  seekable: 'The content is whole. For a new index, extract the entry and add it again with --seekable.',
  credentials: `Set ${AWS_CREDENTIALS}, to credentials that are valid.`,
  permissions: `Check ${AWS_CREDENTIALS}, and what they allow.`,
  partSize: 'Choose the size of the parts with --part-size.',
  addressSpace: 'Raise ulimit -v, use Node 22.15 or later, or set NODE_OPTIONS=--disable-wasm-trap-handler.',
  region: 'Check AWS_REGION.',
  maxAttempts: 'Try again later, or raise AWS_MAX_ATTEMPTS.',
};

function explainZipError({ code, message, problem, remedy }: ZipError): Failure {
  const kind = remedy?.kind ?? '';
  if (Object.hasOwn(REMEDIES, kind)) return new Failure(problem, REMEDIES[kind]);
  if (!Object.hasOwn(LIMIT_FLAGS, kind)) return new Failure(message, WAYS_OUT[code]);
  const flag = LIMIT_FLAGS[kind as keyof typeof LIMIT_FLAGS];
  return new Failure(problem.replace(kind, flag), `If you trust the archive, raise ${flag}.`);
}

/** Whether the way out of an error is to go on without its file or entry. */
export function offersKeepGoing(error: unknown): boolean {
  return error instanceof ZipError && ['onError', 'rename'].includes(error.remedy?.kind ?? '');
}

/** Expired credentials are no entry's fault, and would fail every later one too. */
export function hasLostAccess(error: unknown): boolean {
  return (
    error instanceof ZipError && (error.cause as NodeJS.ErrnoException | undefined)?.code === 'EKEYEXPIRED'
  );
}

/** Any error as a cause, a way out and an exit status. */
export function explain(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (error instanceof ZipError) return explainZipError(error);
  if (error instanceof TypeError || error instanceof RangeError) return new UsageError(error.message);
  return new Failure(error instanceof Error ? error.message : String(error));
}

/** The cause of a failed system call, without the call's name and arguments. */
export function systemCause(error: unknown): string {
  const { message, syscall } = error as NodeJS.ErrnoException;
  return message.split(`, ${syscall}`)[0].replace(/^E[A-Z]+: /, '');
}
