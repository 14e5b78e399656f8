import type { Flags } from './flags.js';
import { hasScheme } from './values.js';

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
  if ([...inputs.slice(1), flags.overlay].flat().some((path) => path && hasScheme(path)))
    return 'a flag that takes a file or a folder was given a URL';
  if (inputs.flat().filter((path) => path === '-').length > 1)
    return 'standard input (-) can be read only once';
}
