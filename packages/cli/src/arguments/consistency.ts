import type { Flags } from './flags.js';

/** Finds a flag that would be ignored, or two claims on standard input. `read` are the archives to be read. */
export function flagProblem(flags: Flags, read: readonly string[]): string | undefined {
  const { filesFrom, passwordFile, sourcePasswordFile, signPasswordFile, sign, signKey, prefix, trust } =
    flags;
  if (flags.splitStyle && flags.split === undefined) return '--split-style needs --split';
  if ((signKey || signPasswordFile) && !sign) return '--sign-key and --sign-password-file need --sign';
  if (flags.requireSignedDirectory && !trust) return '--require-signed-directory needs --trust';
  const inputs = [
    read,
    filesFrom,
    passwordFile,
    sourcePasswordFile,
    signPasswordFile,
    sign,
    signKey,
    prefix,
    trust,
  ];
  if (inputs.flat().filter((path) => path === '-').length > 1)
    return 'standard input (-) can be read only once';
}
