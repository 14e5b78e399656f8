// The library's errors speak of its options. The command's speak of flags.
import { type Limits, ZipError, type ZipErrorCode } from '@zipwright/core';
import { Failure, UsageError } from './failure.js';

const LIMIT_FLAGS: Record<keyof Limits | 'maxDownload', string> = {
  entries: '--max-entries',
  directorySize: '--max-directory-size',
  readSize: '--max-read-size',
  totalSize: '--max-size',
  codecMemory: '--max-codec-memory',
  pathDepth: '--max-depth',
  maxDownload: '--max-download',
};

const SALVAGE = 'To save what is intact, run: zipwright repair ARCHIVE -o NEW.zip';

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

/** Messages whose way out is not that of their code. What the pattern matches is dropped. */
const SPECIAL: readonly [RegExp, string | undefined][] = [
  [/; (use|open it with) ZipReader$/, 'This archive cannot be read from a pipe. Name it as a file.'],
  [/(?<=a folder is never replaced)$/, 'Move that folder away, or use --skip-existing.'],
  [/(?<=where a folder is needed)$/, 'Move that file away, or leave the entry out with --exclude.'],
  [/(?<=^The slice runs past the end)$/, 'Check --offset.'],
  [/; check the credentials and their permissions/, `Check ${AWS_CREDENTIALS}, and what they allow.`],
  [/(?<=load credentials from any providers\))/, `Set ${AWS_CREDENTIALS}.`],
  [/; check the region of the client| than the one that the client is set to/, 'Check AWS_REGION.'],
  [
    /; try again later, or raise the maxAttempts of the client/,
    'Try again later, or raise AWS_MAX_ATTEMPTS.',
  ],
];

/** The library ends a refusal with "Set OPTION to …". These are the same ways out, by flags. */
const OPTION_FLAGS: Record<string, string> = {
  existing: WAYS_OUT.FILE_EXISTS as string,
  onError: 'Leave it out with --exclude, or every such file with --keep-going.',
  oddNames: 'Use --odd-names store to escape the name, or --odd-names skip.',
  symlinks: 'If you trust the archive, use --symlinks any. Otherwise use --symlinks skip or --symlinks text.',
  followExistingSymlinks: 'If the link is your own, use --follow-existing-symlinks.',
  rename: 'Leave it out with --exclude, or every such entry with --keep-going.',
  strategy: 'An edit with --in-place writes into the file itself.',
};

const ADVICE = /^(.*)[.;] Set (\w+) to (.*)$/s;

/** For a command that has none of those flags. */
export function withoutAdvice({ code, message }: ZipError): ZipError {
  return new ZipError(code, message.replace(ADVICE, '$1'));
}

function explainZipError({ code, message }: ZipError): Failure {
  const [, cause, option, values] = ADVICE.exec(message) ?? [];
  if (option === 'symlinks' && !values.includes('any'))
    return new Failure(cause, 'Use --symlinks skip or --symlinks text.');
  if (Object.hasOwn(OPTION_FLAGS, option)) return new Failure(cause, OPTION_FLAGS[option]);
  const limit = /limits\.(\w+)(?=, which is)|the (maxDownload) option/.exec(message);
  const flag = limit && LIMIT_FLAGS[(limit[1] ?? limit[2]) as keyof Limits];
  if (code === 'LIMIT_EXCEEDED' && flag) {
    return new Failure(message.replace(limit[0], flag), `If you trust the archive, raise ${flag}.`);
  }
  const [pattern, wayOut] = SPECIAL.find(([pattern]) => pattern.test(message)) ?? ['', WAYS_OUT[code]];
  return new Failure(message.replace(pattern, ''), wayOut);
}

/** Any error as a cause, a way out and an exit status. */
export function explain(error: unknown): Failure {
  if (Failure.is(error)) return error;
  if (error instanceof ZipError) return explainZipError(error);
  if (error instanceof TypeError || error instanceof RangeError) return new UsageError(error.message);
  return new Failure(error instanceof Error ? error.message : String(error));
}

/** The cause of a failed system call, without the call's name and arguments. */
export function systemCause(error: unknown): string {
  const { message, syscall } = error as NodeJS.ErrnoException;
  return message.split(`, ${syscall}`)[0].replace(/^E[A-Z]+: /, '');
}
