import { UsageError } from '../failure.js';
import type { Flags } from './flags.js';

/** Refuses flags that would be ignored, and two claims on standard input. `read` are the archives to be read. */
export function checkFlags(flags: Flags, read: readonly string[]): void {
  const needs = (given: unknown, needed: unknown, message: string): void => {
    if (given !== undefined && needed === undefined) throw new UsageError(message);
  };
  needs(flags.splitStyle, flags.split, '--split-style needs --split SIZE');
  needs(flags.signKey, flags.sign, '--sign-key needs --sign CERTIFICATE');
  needs(flags.signPasswordFile, flags.sign, '--sign-password-file needs --sign CERTIFICATE');
  needs(flags.requireSignedDirectory, flags.trust, '--require-signed-directory needs --trust CERTIFICATE');
  const {
    filesFrom,
    passwordFile,
    sourcePasswordFile,
    signPasswordFile,
    sign,
    signKey,
    prefix,
    trust = [],
  } = flags;
  const inputs = [filesFrom, passwordFile, sourcePasswordFile, signPasswordFile, sign, signKey, prefix];
  if ([...read, ...inputs, ...trust].filter((path) => path === '-').length > 1) {
    throw new UsageError('Standard input can serve only one purpose', 'Name a file for all but one.');
  }
}
