// cmd.exe does not know single quotes: it passes them on, and splits what they enclose at each space.
import { existsSync } from 'node:fs';
import { UsageError } from '../failure.js';

const PASSWORD_FLAG = /^--(source-)?password$/;

/** In `"C:\My folder\"` the last backslash escapes the quote, which then takes in the rest of the line as well. */
function withLastBackslash(word: string): string {
  const [, path, rest] = /^([^"]*\\[^"]*)"( .*)?$/s.exec(word) ?? [];
  if (path === undefined) return word;
  if (rest === undefined) return `${path}\\`;
  throw new UsageError(
    `The backslash at the end of "${path}\\" escapes the closing quote`,
    'Leave that backslash out.',
  );
}

/** The arguments as a shell that knows single quotes would have passed them. */
export function unquote(words: readonly string[]): string[] {
  const result: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const [, flag = '', first] = /^(--[a-z-]+=)?'(.*)$/s.exec(words[at]) ?? [];
    const rest = first === undefined || existsSync(words[at]) ? [] : [first, ...words.slice(at + 1)];
    const last = rest.findIndex((word) => word.endsWith("'"));
    const owner = /^--[a-z-]+=/.exec(words[at])?.[0].slice(0, -1) ?? words[at - 1] ?? '';
    const isPassword = PASSWORD_FLAG.test(owner);
    const opensAnother = rest.slice(1, last + 1).some((word) => /^(--[a-z-]+=)?'./s.test(word));
    // Archives are encrypted with a password as it arrives, quotes and all, so that must not change.
    if (last < 0 || opensAnother || (isPassword && last === 0)) {
      result.push(isPassword || owner === '--comment' ? words[at] : withLastBackslash(words[at]));
    } else if (isPassword) {
      throw new UsageError(
        'cmd.exe splits a password in single quotes at each space',
        'Put it in double quotes, or use --password-file.',
      );
    } else {
      result.push(
        flag +
          rest
            .slice(0, last + 1)
            .join(' ')
            .slice(0, -1),
      );
      at += last;
    }
  }
  return result;
}
